find_package(PkgConfig REQUIRED)
pkg_check_modules(cbc REQUIRED IMPORTED_TARGET cbc)

noma_sources(sources .)
add_library(noma_offline STATIC ${sources})
target_link_libraries(noma_offline PUBLIC noma::core PRIVATE PkgConfig::cbc Threads::Threads)
