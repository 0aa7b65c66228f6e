lamina_library(geometry
  SOURCES camera.cc clean_mesh.cc mesh.cc surface_locator.cc
  PUBLIC Eigen3::Eigen absl::status absl::statusor absl::strings absl::str_format)
