# .ci/check-install builds the manual's example of the typed library with this, as C++17.
cmake_minimum_required(VERSION 3.16)
project(typed_example CXX)
set(CMAKE_CXX_STANDARD 17)
find_package(cwswarm 1.1 REQUIRED)
add_executable(typed_example example.cpp)
target_link_libraries(typed_example PRIVATE cwswarm::cwswarm)
