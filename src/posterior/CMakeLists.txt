cwswarm_module(posterior USES search LIBRARIES Eigen3::Eigen)
