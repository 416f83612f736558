find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

noma_sources(sources native)
pybind11_add_module(_native NO_EXTRAS ${sources})
target_compile_definitions(_native PRIVATE NOMA_VERSION="${PROJECT_VERSION}")
target_link_libraries(_native PRIVATE noma_experiment noma_import)
# Only this file includes pybind11, so the others can compile beside it.
set_source_files_properties(native/module.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_OPTIONS -O1)

# The wheel carries every library that it needs but the C and C++ runtimes. Unlike a RUNPATH, an
# RPATH also finds the libraries' own dependencies.
set_target_properties(_native PROPERTIES INSTALL_RPATH $ORIGIN/libs)
target_link_options(_native PRIVATE LINKER:--disable-new-dtags LINKER:--as-needed)
install(TARGETS _native RUNTIME_DEPENDENCY_SET bundled LIBRARY DESTINATION noma_lab COMPONENT lab)
install(RUNTIME_DEPENDENCY_SET bundled
        PRE_EXCLUDE_REGEXES "^ld-linux" "^lib(c|m|dl|rt|pthread|gcc_s|stdc\\+\\+)\\.so"
        LIBRARY DESTINATION noma_lab/libs COMPONENT lab)
