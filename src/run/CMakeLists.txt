cwswarm_module(run USES store search LIBRARIES Threads::Threads)
cwswarm_optimise_lightly(cwswarm_run)
