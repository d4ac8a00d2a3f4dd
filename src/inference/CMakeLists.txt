cwswarm_module(inference USES search LIBRARIES OpenMP::OpenMP_CXX)
