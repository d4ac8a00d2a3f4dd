# Tests of whole programs. Each module's own tests are added by cwswarm_module.

add_executable(toy_campaign run/toy_campaign.cpp)
target_include_directories(toy_campaign PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(toy_campaign PRIVATE cwswarm_mpi)
cwswarm_compile_options(toy_campaign)

add_library(delayed_writes MODULE mpi/delayed_writes.cpp)
set_target_properties(delayed_writes PROPERTIES
                      LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
cwswarm_compile_options(delayed_writes)

# An empty launcher makes the tests that need ranks skip.
set(mpiexec "")
if(CWSWARM_HAS_MPI)
  set(mpiexec ${MPIEXEC_EXECUTABLE})
endif()

set(environment CWSWARM_BIN_DIR=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}
                CWSWARM_SHARED_DIR=${CWSWARM_SHARED_DIR} CWSWARM_MPIEXEC=${mpiexec}
                PYTHONPATH=${PROJECT_BINARY_DIR}/python PYTHONDONTWRITEBYTECODE=1)
set(pytest ${CWSWARM_PYTHON} -m pytest -q -rs -p no:cacheprovider)

# Tests of whole programs are labelled slow, but for these files.
set(quick_files cli.layout cli.released cli.saved_files cli.options)

file(GLOB cli_tests CONFIGURE_DEPENDS cli/test_*.py)
foreach(file ${cli_tests})
  cmake_path(GET file STEM name)
  string(REGEX REPLACE "^test_" "cli." name ${name})
  add_test(NAME ${name} COMMAND ${pytest} ${file})
  set(label cli-slow)
  if(name IN_LIST quick_files)
    set(label cli)
  endif()
  # The longest tests start first. A file whose tests were all skipped must not count as passed.
  set_tests_properties(${name} PROPERTIES LABELS ${label} ENVIRONMENT "${environment}" TIMEOUT 900
                       COST 10 SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in ")
endforeach()

# These two run under the sanitizers as well, where Open MPI does not free all that it allocates.
set_tests_properties(cli.scheduler cli.result_format PROPERTIES LABELS engine-slow
                     ENVIRONMENT "${environment};ASAN_OPTIONS=detect_leaks=0")

add_test(NAME slurm COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/slurm/with-slurm ${pytest}
                            ${CMAKE_CURRENT_SOURCE_DIR}/cli/under_slurm.py)
set_tests_properties(slurm PROPERTIES LABELS slurm-slow ENVIRONMENT "${environment}" TIMEOUT 900
                     COST 20 SKIP_RETURN_CODE 77)
