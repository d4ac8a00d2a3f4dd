# FFTW's MPI library has no pkg-config file.
find_library(FFTW3_MPI_LIBRARY fftw3_mpi HINTS ${FFTW3_LIBRARY_DIRS} ${FFTW3_LIBDIR} REQUIRED)
cwswarm_module(run USES store search
               LIBRARIES ${FFTW3_MPI_LIBRARY} PkgConfig::FFTW3 hdf5::hdf5 MPI::MPI_CXX
                         OpenMP::OpenMP_CXX)
cwswarm_optimise_lightly(cwswarm_run)
