lamina_library(geometry
  SOURCES camera.cc clean_mesh.cc mesh.cc surface_locator.cc weld.cc
  PUBLIC Eigen3::Eigen absl::inlined_vector absl::status absl::statusor absl::strings
         absl::str_format)

lamina_test(geometry
  SOURCES camera_test.cc clean_mesh_test.cc surface_locator_test.cc
  LINK lamina_synth opencv_calib3d)
