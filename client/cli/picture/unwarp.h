// Flattens a filmed surface into its texture's layout.
#pragma once

#include <opencv2/core.hpp>

#include "lamina/client/cli/picture/printed_mesh.h"

namespace lamina::cli {

// BGRA, of the texture's size. What the frame does not show is transparent, and magenta for
// programs that ignore that. `projected` holds each vertex's pixel and depth.
cv::Mat4b Unwarp(const PrintedMesh& surface, const cv::Mat3b& frame, const Points& projected);

}  // namespace lamina::cli
