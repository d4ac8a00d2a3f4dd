cwswarm_module(store USES io LIBRARIES cwswarm_hdf5 Threads::Threads)
cwswarm_optimise_lightly(cwswarm_store)
