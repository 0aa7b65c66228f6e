# A project outside Lamina's own build. It uses an installed Lamina, or with
# -DLAMINA_GIT_URL=... fetches and builds one.
cmake_minimum_required(VERSION 3.25)
project(lamina_example LANGUAGES CXX)

if(LAMINA_GIT_URL)
  set(LAMINA_GIT_TAG main CACHE STRING "The branch, tag or commit to fetch")
  include(FetchContent)
  FetchContent_Declare(lamina GIT_REPOSITORY ${LAMINA_GIT_URL} GIT_TAG ${LAMINA_GIT_TAG})
  FetchContent_MakeAvailable(lamina)
else()
  find_package(lamina 0.1 REQUIRED)
endif()

add_executable(example example.cc)
target_link_libraries(example PRIVATE lamina::core lamina::client)
