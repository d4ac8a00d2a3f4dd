cwswarm_module(statistics USES posterior LIBRARIES OpenMP::OpenMP_CXX)
