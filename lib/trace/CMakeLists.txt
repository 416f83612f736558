noma_sources(sources .)
add_library(noma_trace STATIC ${sources})
target_link_libraries(noma_trace PUBLIC noma::core)
