lamina_library(geometry
  SOURCES camera.cc mesh.cc
  PUBLIC Eigen3::Eigen absl::status absl::statusor absl::strings absl::str_format)
