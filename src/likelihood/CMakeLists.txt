cwswarm_module(likelihood USES spectrum LIBRARIES Eigen3::Eigen)
