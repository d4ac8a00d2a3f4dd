add_executable(bench_rank0 rank0.cpp)
target_include_directories(bench_rank0 PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(bench_rank0 PRIVATE cwswarm_run fmt::fmt)
cwswarm_compile_options(bench_rank0)
