cwswarm_module(search USES statistic LIBRARIES hwy::hwy OpenMP::OpenMP_CXX)

# Highway compiles this file once per instruction set by including it in itself.
set(kernel_options -ffp-contract=fast)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # Otherwise GCC copies structs of vectors through the stack, which halves the kernels' speed.
  list(APPEND kernel_options --param=sra-max-scalarization-size-Ospeed=4096)
endif()
set_source_files_properties(kernels.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_OPTIONS "${kernel_options}")
# Left out: sets whose vectors have no fixed size, and so cannot be members of a struct.
target_compile_definitions(cwswarm_search PRIVATE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
