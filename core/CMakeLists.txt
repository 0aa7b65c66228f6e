find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(absl REQUIRED)
find_package(OpenCV 4.6 REQUIRED COMPONENTS core imgproc features2d)
find_package(PkgConfig REQUIRED)
pkg_check_modules(jpeg REQUIRED IMPORTED_TARGET libjpeg)
pkg_check_modules(turbojpeg REQUIRED IMPORTED_TARGET libturbojpeg)
pkg_check_modules(spng REQUIRED IMPORTED_TARGET spng)

foreach(folder geometry remesh vision model solve calibrate decode appearance detect align outline
               shading prepare find track)
  add_subdirectory(${folder})
endforeach()

add_library(lamina_core INTERFACE)
set_target_properties(lamina_core PROPERTIES EXPORT_NAME core)
target_link_libraries(lamina_core INTERFACE lamina_track)

# No part of the library; scripts/check-layout sees to that.
add_subdirectory(synth)
if(LAMINA_BUILD_TESTS OR LAMINA_BUILD_BENCHMARKS)
  add_subdirectory(trials)
endif()
