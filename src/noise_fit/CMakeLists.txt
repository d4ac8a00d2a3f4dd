cwswarm_module(noise_fit USES spectrum LIBRARIES Eigen3::Eigen)
