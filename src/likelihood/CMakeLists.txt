cwswarm_module(likelihood USES products LIBRARIES Eigen3::Eigen)
