# Compiler settings, and the functions that declare libraries, programs, tests and benchmarks.

include(GNUInstallDirs)

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# Headers are included as "lamina/core/...", in this tree as in an installed one.
set(LAMINA_INCLUDE_DIR ${PROJECT_BINARY_DIR}/include)
file(MAKE_DIRECTORY ${LAMINA_INCLUDE_DIR}/lamina)
foreach(part core proto server client)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${part} ${LAMINA_INCLUDE_DIR}/lamina/${part} SYMBOLIC)
endforeach()

# What users of the libraries inherit. Eigen's alignment follows the AVX flags, so they are here.
add_library(lamina_abi INTERFACE)
target_compile_features(lamina_abi INTERFACE cxx_std_20)
target_include_directories(lamina_abi INTERFACE
  $<BUILD_INTERFACE:${LAMINA_INCLUDE_DIR}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
if(NOT LAMINA_PORTABLE AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_compile_options(lamina_abi INTERFACE -mavx2 -mfma)
endif()

add_compile_options(-Wall -Wextra -fno-math-errno)
if(LAMINA_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()
if(LAMINA_SANITIZE)
  add_compile_options(-fsanitize=${LAMINA_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${LAMINA_SANITIZE})
  # gRPC's headers would otherwise lay out its mutex differently than its library was built with.
  add_compile_definitions(GRPC_ASAN_SUPPRESSED)
endif()

if(LAMINA_BUILD_TESTS)
  enable_testing()
  find_package(GTest REQUIRED)
endif()
if(LAMINA_BUILD_BENCHMARKS)
  find_package(benchmark REQUIRED)
endif()

# lamina_library(NAME SOURCES ... [PUBLIC ...] [PRIVATE ...]) declares lamina_NAME.
function(lamina_library name)
  cmake_parse_arguments(ARG "" "" "SOURCES;PUBLIC;PRIVATE" ${ARGN})
  add_library(lamina_${name} STATIC ${ARG_SOURCES})
  set_target_properties(lamina_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON EXPORT_NAME ${name})
  target_compile_options(lamina_${name} PRIVATE -fno-semantic-interposition)
  target_link_libraries(lamina_${name} PUBLIC lamina_abi ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
endfunction()

# lamina_test(NAME SOURCES ... LINK ...) declares the program and the CTest test NAME_test.
function(lamina_test name)
  if(NOT LAMINA_BUILD_TESTS)
    return()
  endif()
  cmake_parse_arguments(ARG "" "" "SOURCES;LINK" ${ARGN})
  add_executable(${name}_test ${ARG_SOURCES})
  set_target_properties(${name}_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test)
  # Optimising test bodies costs far more time than it saves.
  target_compile_options(${name}_test PRIVATE -O0)
  target_link_libraries(${name}_test PRIVATE ${ARG_LINK} GTest::gmock GTest::gtest_main)
  add_test(NAME ${name}_test COMMAND ${name}_test)
  set_tests_properties(${name}_test PROPERTIES TIMEOUT 600)
endfunction()

# lamina_benchmark(NAME SOURCES ... LINK ...) declares the program NAME_bench.
function(lamina_benchmark name)
  if(NOT LAMINA_BUILD_BENCHMARKS)
    return()
  endif()
  cmake_parse_arguments(ARG "" "" "SOURCES;LINK" ${ARGN})
  add_executable(${name}_bench ${ARG_SOURCES})
  set_target_properties(${name}_bench PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
  target_compile_options(${name}_bench PRIVATE -O1)
  target_link_libraries(${name}_bench PRIVATE ${ARG_LINK} benchmark::benchmark)
endfunction()
