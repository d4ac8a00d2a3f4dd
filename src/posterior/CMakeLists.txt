cwswarm_module(posterior USES likelihood noise_fit LIBRARIES Eigen3::Eigen)
