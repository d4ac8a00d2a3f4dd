cwswarm_module(spectrum USES model LIBRARIES Eigen3::Eigen PkgConfig::FFTW3 hwy::hwy)
