cwswarm_module(search USES likelihood LIBRARIES Eigen3::Eigen OpenMP::OpenMP_CXX)
