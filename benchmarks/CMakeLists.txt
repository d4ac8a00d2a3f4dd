if(CWSWARM_TESTS)
  add_executable(search_benchmark search_benchmark.cpp)
  target_link_libraries(search_benchmark PRIVATE cwswarm_drivers fmt::fmt)
  cwswarm_compile_options(search_benchmark)

  add_executable(repeated_search repeated_search.cpp)
  target_link_libraries(repeated_search PRIVATE cwswarm_tasks)
  cwswarm_compile_options(repeated_search)

  add_executable(likelihood_benchmark likelihood_benchmark.cpp)
  target_link_libraries(likelihood_benchmark PRIVATE cwswarm_tasks)
  cwswarm_compile_options(likelihood_benchmark)
endif()
