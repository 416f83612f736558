find_package(ZLIB REQUIRED)

noma_sources(sources . table)
add_library(noma_trace STATIC ${sources})
target_link_libraries(noma_trace PUBLIC noma::core PRIVATE absl::time ZLIB::ZLIB)
