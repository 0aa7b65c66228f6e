find_package(absl REQUIRED)
find_package(Protobuf MODULE REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(OpenCV REQUIRED COMPONENTS core)
find_package(OpenSSL REQUIRED)
find_package(prometheus-cpp CONFIG REQUIRED)
find_package(spdlog REQUIRED)
find_package(ZLIB REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
find_path(HEALTH_PROTO_DIR health.proto PATH_SUFFIXES share/grpc-proto/grpc/health/v1 REQUIRED)

add_subdirectory(schedule)

# gRPC serves health itself. The messages are for the probe, and for reflection to describe.
add_custom_command(
  OUTPUT health.pb.cc health.pb.h
  COMMAND protobuf::protoc -I ${HEALTH_PROTO_DIR} --cpp_out . health.proto)
# A target of its own, so that generating the header does not wait for the core to be built.
lamina_library(health_proto
  SOURCES ${CMAKE_CURRENT_BINARY_DIR}/health.pb.cc
  PUBLIC protobuf::libprotobuf)
target_include_directories(lamina_health_proto SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(lamina_health_proto PRIVATE -O0)

lamina_library(server
  SOURCES
    address.cc server.cc server_options.cc
    memory/memory_budget.cc
    observe/http_endpoint.cc observe/log.cc observe/metrics.cc observe/process_metrics.cc
    rpc/frame_message.cc rpc/frame_stream.cc rpc/health.cc rpc/queued_frame.cc rpc/security.cc
    rpc/service.cc rpc/unary_call.cc rpc/unpack.cc rpc/workers.cc
    session/create_session.cc session/limits.cc session/session.cc session/session_table.cc
    session/sha256.cc session/template_cache.cc
  PUBLIC absl::status absl::statusor
  PRIVATE
    lamina_convert lamina_health_proto lamina_schedule lamina_track
    absl::synchronization gRPC::grpc++_reflection
    nlohmann_json::nlohmann_json opencv_core OpenSSL::Crypto prometheus-cpp::core spdlog::spdlog
    PkgConfig::httplib ZLIB::ZLIB)
target_compile_definitions(lamina_server PRIVATE LAMINA_VERSION="${PROJECT_VERSION}")
# Its time goes to the kernel, gRPC and the core; more optimisation only slows the build.
target_compile_options(lamina_server PRIVATE -O1)
set_target_properties(lamina_server PROPERTIES UNITY_BUILD_BATCH_SIZE 0)

add_subdirectory(program)

if(LAMINA_BUILD_TESTS OR LAMINA_BUILD_BENCHMARKS OR LAMINA_BUILD_FUZZERS)
  add_subdirectory(testing)
endif()

lamina_fuzzer(request
  SOURCES request_fuzz.cc
  LINK lamina_server_testing
  COVER lamina_convert lamina_server)

if(LAMINA_BUILD_TESTS)
  lamina_test(server
    SOURCES
      server_test.cc program/program_test.cc rpc/frame_message_test.cc rpc/frame_stream_test.cc
      memory/memory_test.cc rpc/security_test.cc rpc/workers_test.cc session/limits_test.cc
      session/session_test.cc
    LINK lamina_server_testing nlohmann_json::nlohmann_json)
  target_compile_definitions(server_test PRIVATE
    LAMINA_SERVER_PROGRAM="$<TARGET_FILE:lamina-server>" LAMINA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  add_dependencies(server_test lamina-server)
endif()
