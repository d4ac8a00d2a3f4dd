cwswarm_module(rare_events USES statistics LIBRARIES Eigen3::Eigen)
