cmake_minimum_required(VERSION 3.25)
project(noma VERSION 1.1.0 LANGUAGES C CXX DESCRIPTION "Uplink NOMA scheduler for massive IoT")

option(NOMA_BUILD_PROGRAMS "Build the programs; needs gRPC" ON)
option(NOMA_BUILD_LAB "Build the native module of noma-lab; pip turns this on" OFF)
option(NOMA_BUILD_TESTS "Build the tests and benchmarks" OFF)
option(NOMA_BUILD_FUZZERS "Build the libFuzzer targets; needs Clang" OFF)
option(NOMA_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 28 CACHE STRING "Files compiled together; 0 for a whole target")
set(CMAKE_COMPILE_WARNING_AS_ERROR ${NOMA_WERROR})

find_program(CMAKE_CXX_COMPILER_LAUNCHER ccache)
find_package(Threads REQUIRED)

# A fused multiply-add rounds differently, and a seed must give one result on every machine.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers -ffp-contract=off
                    -fno-trapping-math -fno-math-errno)
# Checks the annotations of lib/base/mutex.h. GCC has no such analysis.
add_compile_options($<$<CXX_COMPILER_ID:Clang>:-Werror=thread-safety>)

# Sets `variable` to every source file in the given folders, so that a new file needs no listing.
function(noma_sources variable)
  list(TRANSFORM ARGN APPEND /*.cc)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

if(NOMA_BUILD_LAB)
  include(client/lab/prepare.cmake)
endif()
include(lib/released_headers.cmake)
add_subdirectory(lib)
if(NOMA_BUILD_PROGRAMS)
  add_subdirectory(proto)
  add_subdirectory(server)
  add_subdirectory(client)
endif()
if(NOMA_BUILD_LAB)
  add_subdirectory(client/lab)
endif()
if(NOMA_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
include(deploy/packages.cmake)
