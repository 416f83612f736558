find_package(absl REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Protobuf REQUIRED)
find_package(spdlog REQUIRED)
find_package(ZLIB REQUIRED)
find_package(nlohmann_json REQUIRED)
pkg_check_modules(grpc REQUIRED IMPORTED_TARGET GLOBAL grpc++)
find_program(GRPC_CPP_PLUGIN grpc_cpp_plugin REQUIRED)

set(out ${PROJECT_BINARY_DIR}/generated)
file(GLOB protos CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} noma/v1/*.proto)
list(TRANSFORM protos REPLACE "(.*)\\.proto" "${out}/\\1.pb.cc" OUTPUT_VARIABLE generated)
list(APPEND generated ${out}/noma/v1/scheduler.grpc.pb.cc)
list(TRANSFORM generated REPLACE "\\.cc$" ".h" OUTPUT_VARIABLE generated_headers)
file(MAKE_DIRECTORY ${out})
add_custom_command(
  OUTPUT ${generated} ${generated_headers}
  COMMAND protobuf::protoc -I . -I ${Protobuf_INCLUDE_DIRS} --cpp_out=${out} --grpc_out=${out}
          --plugin=protoc-gen-grpc=${GRPC_CPP_PLUGIN} ${protos}
  DEPENDS ${protos}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
add_custom_target(noma_generated DEPENDS ${generated_headers})

add_library(noma_proto STATIC ${generated})
add_dependencies(noma_proto noma_generated)
set_target_properties(noma_proto PROPERTIES UNITY_BUILD OFF COMPILE_WARNING_AS_ERROR OFF)
target_include_directories(noma_proto SYSTEM PUBLIC ${out})
target_link_libraries(noma_proto PUBLIC protobuf::libprotobuf PkgConfig::grpc)
# The libraries were built without assertions, and their inline code must agree with them.
target_compile_definitions(noma_proto PUBLIC NDEBUG)

noma_sources(sources cpp)
add_library(noma_wire STATIC ${sources})
target_link_libraries(noma_wire PUBLIC noma_proto noma_program spdlog::spdlog absl::synchronization
                      PRIVATE nlohmann_json::nlohmann_json ZLIB::ZLIB)
