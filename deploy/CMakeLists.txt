# Tests of the shipped configuration, with Debian's HAProxy and Prometheus on loopback.
if(LAMINA_BUILD_TESTS)
  find_package(nlohmann_json REQUIRED)
  lamina_test(deploy
    SOURCES haproxy/failover_test.cc prometheus/monitoring_test.cc
    LINK lamina_server_testing nlohmann_json::nlohmann_json)
  target_compile_definitions(deploy_test PRIVATE
    LAMINA_SERVER_PROGRAM="$<TARGET_FILE:lamina-server>"
    LAMINA_DEPLOY_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
  add_dependencies(deploy_test lamina-server)
endif()
