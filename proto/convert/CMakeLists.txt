find_package(Eigen3 3.4 REQUIRED NO_MODULE)

lamina_library(convert
  SOURCES camera_estimate.cc frame.cc options.cc surface.cc
  PUBLIC lamina_proto lamina_geometry)
set_target_properties(lamina_convert PROPERTIES UNITY_BUILD ON)

lamina_test(convert SOURCES convert_test.cc LINK lamina_convert)
