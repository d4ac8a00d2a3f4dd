cwswarm_module(white_noise USES spectrum LIBRARIES Eigen3::Eigen)
