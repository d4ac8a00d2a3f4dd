cwswarm_module(statistic USES spectrum LIBRARIES Eigen3::Eigen)
