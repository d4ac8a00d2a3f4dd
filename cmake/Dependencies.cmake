# The libraries that several modules use. What one module alone needs, it finds itself.
find_package(PkgConfig REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost 1.74 REQUIRED CONFIG COMPONENTS program_options)
find_package(fmt REQUIRED)
if(fmt_VERSION VERSION_GREATER_EQUAL 11)
  # Without this, fmt/core.h no longer declares fmt::format.
  add_compile_definitions(FMT_DEPRECATED_HEAVY_CORE)
endif()
find_package(nlohmann_json 3 REQUIRED)
find_package(hwy REQUIRED)
pkg_check_modules(FFTW3 REQUIRED IMPORTED_TARGET fftw3)

find_package(Threads REQUIRED)

# AUTO builds for clusters if MPI is found, and otherwise for one machine. ON insists on MPI.
set(CWSWARM_MPI AUTO CACHE STRING "Build with MPI: ON, OFF or AUTO")
set(CWSWARM_HAS_MPI OFF)
if(CWSWARM_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  if(CWSWARM_MPI STREQUAL AUTO)
    find_package(MPI COMPONENTS C CXX)
  else()
    find_package(MPI REQUIRED COMPONENTS C CXX)
  endif()
  set(CWSWARM_HAS_MPI ${MPI_FOUND})
endif()

set(HDF5_PREFER_PARALLEL ${CWSWARM_HAS_MPI})
find_package(HDF5 REQUIRED COMPONENTS C)
add_library(cwswarm_hdf5 INTERFACE)
target_link_libraries(cwswarm_hdf5 INTERFACE HDF5::HDF5)

# FindHDF5 takes a parallel HDF5 2 for serial, so its header is asked.
find_file(hdf5_settings NAMES H5pubconf-64.h H5pubconf.h PATHS ${HDF5_INCLUDE_DIRS}
          NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH NO_CACHE)
set(hdf5_is_parallel ${HDF5_IS_PARALLEL})
if(hdf5_settings)
  file(STRINGS ${hdf5_settings} hdf5_is_parallel REGEX "^#define H5_HAVE_PARALLEL 1")
endif()

if(CWSWARM_HAS_MPI)
  if(NOT hdf5_is_parallel)
    message(FATAL_ERROR "The HDF5 that was found is serial. Install libhdf5-openmpi-dev, or load a "
                        "parallel HDF5 module and set HDF5_ROOT. -DCWSWARM_MPI=OFF builds for one "
                        "machine, without MPI.")
  endif()
  target_link_libraries(cwswarm_hdf5 INTERFACE MPI::MPI_CXX)
  # FFTW's MPI library has no pkg-config file.
  find_library(FFTW3_MPI_LIBRARY fftw3_mpi HINTS ${FFTW3_LIBRARY_DIRS} ${FFTW3_LIBDIR} REQUIRED)
elseif(hdf5_is_parallel)
  message(FATAL_ERROR "The HDF5 that was found needs MPI, and this build has none. Install "
                      "libhdf5-dev, or set HDF5_ROOT to a serial HDF5.")
else()
  message(STATUS "Building without MPI: campaigns run on the threads of one machine")
endif()

if(CWSWARM_TESTS)
  find_package(GTest REQUIRED)
endif()
