cwswarm_module(posterior USES likelihood TEST_LIBRARIES Eigen3::Eigen)
