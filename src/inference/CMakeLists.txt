cwswarm_module(inference USES statistics LIBRARIES OpenMP::OpenMP_CXX)
