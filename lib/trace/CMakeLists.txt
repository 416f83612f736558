find_package(ZLIB REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET libutf8proc)

noma_sources(sources . table)
add_library(noma_trace STATIC ${sources})
target_link_libraries(noma_trace PUBLIC noma::core PRIVATE absl::time PkgConfig::utf8proc ZLIB::ZLIB)
