find_package(absl REQUIRED)
find_package(OpenSSL REQUIRED)

lamina_library(client
  SOURCES
    client.cc connection.cc credentials.cc encode_frame.cc outage.cc session_link.cc stream.cc
    watchdog.cc
  PUBLIC lamina_convert lamina_proto absl::status absl::statusor
  PRIVATE OpenSSL::Crypto)
target_compile_options(lamina_client PRIVATE -O1)

lamina_test(client SOURCES client_test.cc LINK lamina_server_testing)
