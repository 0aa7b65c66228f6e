find_package(Protobuf MODULE REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_package(absl REQUIRED)

set(protos geometry image template options frame service)
list(TRANSFORM protos PREPEND ${LAMINA_INCLUDE_DIR}/lamina/v1/ OUTPUT_VARIABLE stems)
list(TRANSFORM stems APPEND .pb.cc OUTPUT_VARIABLE sources)
list(TRANSFORM stems APPEND .pb.h OUTPUT_VARIABLE headers)
list(TRANSFORM protos REPLACE "(.+)" "${CMAKE_CURRENT_SOURCE_DIR}/lamina/v1/\\1.proto")
set(service ${LAMINA_INCLUDE_DIR}/lamina/v1/service.grpc.pb)

add_custom_command(
  OUTPUT ${sources} ${headers} ${service}.cc ${service}.h
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out ${LAMINA_INCLUDE_DIR} ${protos}
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --grpc_out ${LAMINA_INCLUDE_DIR}
          --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin> lamina/v1/service.proto
  DEPENDS ${protos}
  COMMENT "Generating the lamina.v1 API")

lamina_library(proto
  SOURCES ${sources} ${service}.cc
  PUBLIC protobuf::libprotobuf gRPC::grpc++)
# Generated files reuse static names. Their hot paths are in libprotobuf, so -O1 costs no speed.
set_target_properties(lamina_proto PROPERTIES UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF)
target_compile_options(lamina_proto PRIVATE -O1)

add_subdirectory(convert)
