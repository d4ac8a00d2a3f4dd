find_package(Threads REQUIRED)
cwswarm_module(store USES io LIBRARIES hdf5::hdf5 MPI::MPI_CXX Threads::Threads)
cwswarm_optimise_lightly(cwswarm_store)
