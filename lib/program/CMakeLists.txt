find_package(CLI11 REQUIRED)

noma_sources(sources .)
add_library(noma_program STATIC ${sources})
target_compile_definitions(noma_program PUBLIC NOMA_VERSION="${PROJECT_VERSION}")
target_compile_options(noma_program PRIVATE -O1) # CLI11 takes three times as long to optimise.
target_link_libraries(noma_program PUBLIC noma::core Threads::Threads PRIVATE CLI11::CLI11)
