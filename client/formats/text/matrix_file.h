// Matrices as plain text, a row a line, as MATLAB, NumPy and Armadillo save or print them.
#pragma once

#include <absl/status/statusor.h>

#include <Eigen/Geometry>
#include <vector>

#include "lamina/client/formats/text/text.h"

namespace lamina::formats {

struct TextMatrix {
  Eigen::MatrixXd values;
  std::vector<int> lines;  // Where each row stands in the file.
};

absl::StatusOr<TextMatrix> ParseMatrix(const Text& text);

// [R | t] as 3×4 or 4×4, taking template coordinates to the camera frame.
absl::StatusOr<Eigen::Isometry3d> ParsePose(const Text& text);

}  // namespace lamina::formats
