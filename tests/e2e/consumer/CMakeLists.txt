cmake_minimum_required(VERSION 3.25)
project(consumer CXX)

find_package(noma 1 REQUIRED)
foreach(program one_slot one_nr_slot)
  add_executable(${program} ${program}.cc)
  target_link_libraries(${program} PRIVATE noma::core)
endforeach()
