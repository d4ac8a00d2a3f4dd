# The commands are a library, so that the manual page's generator can walk their table.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(cwswarm_drivers STATIC ${sources})
target_include_directories(cwswarm_drivers PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(cwswarm_drivers PUBLIC cwswarm_report cwswarm_mpi)
target_link_libraries(cwswarm_drivers PRIVATE Boost::program_options fmt::fmt
                                              nlohmann_json::nlohmann_json)
cwswarm_compile_options(cwswarm_drivers)
cwswarm_optimise_lightly(cwswarm_drivers)

add_executable(cwswarm main.cpp)
target_link_libraries(cwswarm PRIVATE cwswarm_drivers)
cwswarm_compile_options(cwswarm)
