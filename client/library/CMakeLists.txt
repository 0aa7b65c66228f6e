find_package(absl REQUIRED)
find_package(OpenCV REQUIRED COMPONENTS core imgproc)
find_package(OpenSSL REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(turbojpeg REQUIRED IMPORTED_TARGET libturbojpeg)

lamina_library(client
  SOURCES
    client.cc connection.cc credentials.cc encode_frame.cc outage.cc outbox.cc session_link.cc
    stream.cc viewfinder.cc watchdog.cc
  PUBLIC lamina_convert lamina_proto absl::status absl::statusor
  PRIVATE lamina_decode opencv_imgproc OpenSSL::Crypto PkgConfig::turbojpeg)
target_compile_options(lamina_client PRIVATE -O1)

lamina_test(client
  SOURCES client_test.cc outbox_test.cc
  LINK lamina_server_testing)
