cwswarm_module(spectrum USES kernels LIBRARIES Eigen3::Eigen PkgConfig::FFTW3 OpenMP::OpenMP_CXX
               hwy::hwy)
