# find_package(lamina) gives lamina::core and lamina::client.
# find_package(lamina COMPONENTS core) gives the first alone, and needs no gRPC.

include(CMakeFindDependencyMacro)

if(NOT lamina_FIND_COMPONENTS)
  set(lamina_FIND_COMPONENTS core client)
endif()
foreach(lamina_component ${lamina_FIND_COMPONENTS})
  if(NOT lamina_component MATCHES "^(core|client)$")
    set(lamina_FOUND FALSE)
    set(lamina_NOT_FOUND_MESSAGE "The components are core and client, not ${lamina_component}")
    return()
  endif()
  set(lamina_${lamina_component}_FOUND TRUE)
endforeach()

find_dependency(Threads)
find_dependency(absl)
find_dependency(Eigen3 3.4 NO_MODULE)
find_dependency(OpenCV 4.6 COMPONENTS core imgproc features2d)
find_dependency(PkgConfig)
pkg_check_modules(jpeg REQUIRED QUIET IMPORTED_TARGET libjpeg)
pkg_check_modules(spng REQUIRED QUIET IMPORTED_TARGET spng)
include(${CMAKE_CURRENT_LIST_DIR}/lamina-core.cmake)

if(lamina_client_FOUND)
  find_dependency(OpenSSL)
  pkg_check_modules(turbojpeg REQUIRED QUIET IMPORTED_TARGET libturbojpeg)
  find_dependency(Protobuf MODULE)
  find_dependency(gRPC CONFIG)
  include(${CMAKE_CURRENT_LIST_DIR}/lamina-client.cmake)
endif()
