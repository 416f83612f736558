find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)

# The page and the completion script go into the program as rows of a table, for embedded_files.cc.
file(GLOB files CONFIGURE_DEPENDS web/page/* noma-ctl.bash)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
set(rows "")
foreach(path ${files})
  cmake_path(GET path FILENAME name)
  file(READ ${path} text)
  string(APPEND rows "EmbeddedFile{\"${name}\", R\"noma_file(${text})noma_file\"},\n")
endforeach()
set(table ${PROJECT_BINARY_DIR}/generated/embedded_files.inc)
file(WRITE ${table}.new "${rows}")
file(COPY_FILE ${table}.new ${table} ONLY_IF_DIFFERENT)
set_source_files_properties(embedded_files.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

noma_sources(sources . web)
add_executable(noma-ctl ${sources})
target_link_libraries(noma-ctl PRIVATE noma_client nlohmann_json::nlohmann_json PkgConfig::httplib
                                       ZLIB::ZLIB)
target_compile_options(noma-ctl PRIVATE $<$<CONFIG:Release>:-O1>) # It waits for the network.
