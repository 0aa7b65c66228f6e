# Link it directly into a program. It does not use lamina_abi, which would turn AVX on.
add_library(lamina_cpu_check OBJECT cpu_check.c)
target_compile_options(lamina_cpu_check PRIVATE -fno-sanitize=all)
get_target_property(abi_options lamina_abi INTERFACE_COMPILE_OPTIONS)
if("-mavx2" IN_LIST abi_options)
  target_compile_definitions(lamina_cpu_check PRIVATE LAMINA_NEEDS_AVX2)
  target_compile_options(lamina_cpu_check PRIVATE -march=x86-64)
endif()

find_package(CLI11 REQUIRED)

add_executable(lamina-server flags.cc main.cc probe.cc)
target_link_libraries(lamina-server PRIVATE lamina_cpu_check lamina_server gRPC::grpc++ CLI11::CLI11)
target_compile_definitions(lamina-server PRIVATE LAMINA_VERSION="${PROJECT_VERSION}")
target_compile_options(lamina-server PRIVATE -O0)
