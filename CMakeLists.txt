cmake_minimum_required(VERSION 3.25)
project(lamina VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "3D shape of a deforming surface from one camera, as a gRPC service")

option(LAMINA_PORTABLE "Do not use AVX2 and FMA on x86-64" OFF)
option(LAMINA_BUILD_SERVER "Build lamina-server" ${PROJECT_IS_TOP_LEVEL})
option(LAMINA_BUILD_CLI "Build the lamina command, which embeds the server" ${LAMINA_BUILD_SERVER})
option(LAMINA_BUILD_TESTS "Build the tests" OFF)
option(LAMINA_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(LAMINA_WARNINGS_AS_ERRORS "Compile with -Werror" OFF)
set(LAMINA_SANITIZE "" CACHE STRING "Value for -fsanitize=, such as address,undefined or thread")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

# As a part of another project, only what that project links is built.
if(NOT PROJECT_IS_TOP_LEVEL AND NOT LAMINA_BUILD_SERVER)
  set_directory_properties(PROPERTIES EXCLUDE_FROM_ALL TRUE)
endif()

include(cmake/Targets.cmake)
include(cmake/Fuzz.cmake)

add_subdirectory(core)
add_subdirectory(proto)
if(LAMINA_BUILD_SERVER OR LAMINA_BUILD_CLI OR LAMINA_BUILD_TESTS)
  add_subdirectory(server)
  add_subdirectory(deploy)
endif()
add_subdirectory(client)

# The names that an installed Lamina has, for a project that includes this one.
add_library(lamina::core ALIAS lamina_core)
add_library(lamina::client ALIAS lamina_client)

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Install.cmake)
endif()
