find_package(nlohmann_json REQUIRED)

noma_sources(sources . bench compare learn nr paper replay)
list(FILTER sources EXCLUDE REGEX /main\\.cc$)
add_library(noma_sim STATIC ${sources})
target_link_libraries(noma_sim PUBLIC noma_client noma_offline noma_import nlohmann_json::nlohmann_json)

add_executable(noma-sim main.cc)
target_link_libraries(noma-sim PRIVATE noma_sim)
