find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(re2 REQUIRED IMPORTED_TARGET re2) # Debian 12 has no CMake file for it.

noma_sources(sources .)
add_library(noma_import STATIC ${sources})
target_link_libraries(noma_import PUBLIC noma_trace
                      PRIVATE nlohmann_json::nlohmann_json PkgConfig::re2)
