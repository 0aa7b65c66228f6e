find_package(absl REQUIRED)
find_package(nlohmann_json REQUIRED)

lamina_library(loadtest
  SOURCES format.cc loadtest.cc recorder.cc stream_driver.cc workloads.cc
  PUBLIC lamina_client
  PRIVATE lamina_synth_render absl::synchronization nlohmann_json::nlohmann_json)
target_compile_options(lamina_loadtest PRIVATE -O1)

lamina_test(loadtest
  SOURCES loadtest_test.cc
  LINK lamina_loadtest lamina_server_testing nlohmann_json::nlohmann_json)

if(LAMINA_BUILD_BENCHMARKS)
  find_package(CLI11 REQUIRED)
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(turbojpeg REQUIRED IMPORTED_TARGET libturbojpeg)
  lamina_benchmark(service
    SOURCES service_bench.cc
    LINK lamina_loadtest lamina_server_testing CLI11::CLI11 PkgConfig::turbojpeg)
  # It only waits for what it measures.
  target_compile_options(service_bench PRIVATE -O0)
  target_compile_definitions(service_bench PRIVATE
    LAMINA_SERVER_PROGRAM="$<TARGET_FILE:lamina-server>")
  add_dependencies(service_bench lamina-server)

  lamina_benchmark(network
    SOURCES network_bench.cc
    LINK lamina_loadtest lamina_server_testing lamina_synth_render)
endif()
