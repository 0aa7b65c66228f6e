find_package(PkgConfig REQUIRED)
pkg_check_modules(turbojpeg REQUIRED IMPORTED_TARGET libturbojpeg)

lamina_benchmark(speed
  SOURCES isolated_cost.cc speed_bench.cc
  LINK lamina_trials lamina_parsers PkgConfig::turbojpeg)
