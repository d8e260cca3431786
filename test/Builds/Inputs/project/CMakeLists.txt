cmake_minimum_required(VERSION 3.20)
project(greet C)

find_package(Heapmend REQUIRED)
heapmend_enable()

add_subdirectory(lib)
add_executable(greet main.c)
target_link_libraries(greet PRIVATE names)
