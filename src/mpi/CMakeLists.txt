# How the program starts, speaks and ends. The files named mpi_* are the executor over MPI.
if(CWSWARM_HAS_MPI)
  cwswarm_module(mpi USES run LEFT_OUT without_mpi
                 LIBRARIES ${FFTW3_MPI_LIBRARY} PkgConfig::FFTW3 cwswarm_hdf5 MPI::MPI_CXX
                           OpenMP::OpenMP_CXX)
else()
  cwswarm_module(mpi USES run LEFT_OUT mpi_)
endif()
cwswarm_optimise_lightly(cwswarm_mpi)
