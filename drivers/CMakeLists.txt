# The commands are a library, so that the manual page's generator can walk their table.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(cwswarm_drivers STATIC ${sources})
target_include_directories(cwswarm_drivers PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
foreach(module core model spectrum statistic search campaign summary formats store parallel)
  target_link_libraries(cwswarm_drivers PUBLIC $<TARGET_NAME_IF_EXISTS:cwswarm_${module}>)
endforeach()
target_link_libraries(cwswarm_drivers PRIVATE Boost::program_options fmt::fmt
                                              nlohmann_json::nlohmann_json)
cwswarm_compile_options(cwswarm_drivers)
# Options and text are not where the time goes.
target_compile_options(cwswarm_drivers PRIVATE $<$<CONFIG:Release>:-O1>)
cwswarm_quick_to_sanitize(cwswarm_drivers)

add_executable(cwswarm main.cpp)
target_link_libraries(cwswarm PRIVATE cwswarm_drivers)
cwswarm_compile_options(cwswarm)
