noma_sources(sources .)
add_library(noma_client STATIC ${sources})
target_link_libraries(noma_client PUBLIC noma_wire)

noma_sources(sources agent)
add_executable(noma-agent ${sources})
target_link_libraries(noma-agent PRIVATE noma_client)

add_subdirectory(ctl)
add_subdirectory(sim)
