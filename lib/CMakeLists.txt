find_package(absl REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)

# The loops over columns are written for the auto-vectoriser.
add_compile_options($<$<CONFIG:Release>:-O3>)

noma_sources(core_sources base radio learning cell paper paper/policies paper/search nr
             nr/policies nr/search simulation)
add_library(noma_core STATIC ${core_sources})
add_library(noma::core ALIAS noma_core)
target_compile_features(noma_core PUBLIC cxx_std_20)
target_compile_options(noma_core INTERFACE -ffp-contract=off) # Some of the arithmetic is inline.
target_include_directories(noma_core PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
                           INTERFACE $<BUILD_INTERFACE:${NOMA_RELEASED_HEADERS_DIR}>)
target_link_libraries(noma_core PUBLIC absl::flat_hash_map absl::inlined_vector absl::statusor
                      absl::strings fmt::fmt
                      PRIVATE hwy::hwy hwy::hwy_contrib)

# Highway includes a kernel's file once for each instruction set, so it must stand alone.
list(FILTER core_sources INCLUDE REGEX _simd\\.cc$)
set_source_files_properties(${core_sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# GCC would unroll a loop of 8 or 16 lanes before it tries to vectorise it, and then fail to.
set_source_files_properties(${core_sources} PROPERTIES COMPILE_OPTIONS
                            $<$<CXX_COMPILER_ID:GNU>:--param=max-completely-peel-times=4>)

add_subdirectory(trace)
add_subdirectory(import)
if(NOMA_BUILD_PROGRAMS OR NOMA_BUILD_LAB)
  add_subdirectory(offline)
  add_subdirectory(experiment)
endif()
if(NOMA_BUILD_PROGRAMS)
  add_subdirectory(program)
endif()
