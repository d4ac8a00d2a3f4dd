cwswarm_module(products USES spectrum kernels LIBRARIES Eigen3::Eigen)
