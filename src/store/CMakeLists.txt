find_package(Threads REQUIRED)
cwswarm_module(store USES core LIBRARIES hdf5::hdf5 MPI::MPI_CXX Threads::Threads)
cwswarm_quick_to_sanitize(cwswarm_store)
