noma_sources(sources .)
add_library(noma_experiment STATIC ${sources})
target_link_libraries(noma_experiment PUBLIC noma_offline PRIVATE Threads::Threads)
