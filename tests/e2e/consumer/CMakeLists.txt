cmake_minimum_required(VERSION 3.25)
project(consumer CXX)

find_package(noma 1 REQUIRED)
add_executable(one_slot one_slot.cc)
target_link_libraries(one_slot PRIVATE noma::core)
