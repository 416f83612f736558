find_package(OpenSSL REQUIRED)
find_package(Protobuf REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET GLOBAL prometheus-cpp-pull prometheus-cpp-core)
find_library(GRPC_REFLECTION grpc++_reflection REQUIRED)

# Everything but the transport, so that tests and ThreadSanitizer can drive it without gRPC.
noma_sources(sources cells storage)
add_library(noma_server STATIC ${sources})
target_link_libraries(noma_server PUBLIC noma_wire noma_trace PkgConfig::prometheus SQLite::SQLite3)
target_compile_options(noma_server PRIVATE -Wno-psabi) # A note on sorting aligned structs.

set(health ${PROJECT_BINARY_DIR}/generated/server/rpc/health.pb.cc)
add_custom_command(
  OUTPUT ${health}
  COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR} --cpp_out=${PROJECT_BINARY_DIR}/generated
          server/rpc/health.proto
  DEPENDS rpc/health.proto)
set_source_files_properties(${health} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -w)

noma_sources(sources . rpc)
add_executable(noma-server ${sources} ${health})
target_link_libraries(noma-server PRIVATE noma_server OpenSSL::Crypto ${GRPC_REFLECTION})
