# MJD frequency(MHz) residual(us) uncertainty(us) flag pulsar
53358.7 1403.7 +4.8D-01 8.5e-01 L-wide A
53359.7 430 -1 2 430 B # late
