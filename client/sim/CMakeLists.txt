find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(live REQUIRED IMPORTED_TARGET libwebsockets re2)

noma_sources(sources . bench capacity compare describe gain generate import learn live paper replay
             shadow sweep)
list(FILTER sources EXCLUDE REGEX /main\\.cc$)
add_library(noma_sim STATIC ${sources})
target_link_libraries(noma_sim PUBLIC noma_client noma_experiment noma_import nlohmann_json::nlohmann_json
                      PRIVATE PkgConfig::live)
# The macros of libwebsockets stay out of the other files.
set_source_files_properties(live/websocket_feed.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(noma-sim main.cc)
target_link_libraries(noma-sim PRIVATE noma_sim)
