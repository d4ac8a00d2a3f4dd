cwswarm_module(run USES store spectrum kernels LIBRARIES Threads::Threads)
cwswarm_optimise_lightly(cwswarm_run)
