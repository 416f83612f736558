find_package(nlohmann_json REQUIRED)
find_package(ZLIB REQUIRED)

noma_sources(sources . table import)
add_library(noma_trace STATIC ${sources})
target_link_libraries(noma_trace PUBLIC noma::core
                      PRIVATE absl::time nlohmann_json::nlohmann_json ZLIB::ZLIB)
