# A project of someone else's, which .ci/check-install builds against the installed library.
cmake_minimum_required(VERSION 3.16)
project(find_source CXX)
find_package(cwswarm 1 REQUIRED)
add_executable(find_source find_source.cpp)
target_link_libraries(find_source PRIVATE cwswarm::cwswarm)
