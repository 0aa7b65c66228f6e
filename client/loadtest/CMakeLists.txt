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
