# Shared by the tests of the server, the clients and the deployment.
lamina_library(server_testing
  SOURCES requests.cc slow_link.cc system.cc
  PUBLIC lamina_client lamina_server
  PRIVATE lamina_synth_render opencv_imgproc)
target_compile_options(lamina_server_testing PRIVATE -O1)
