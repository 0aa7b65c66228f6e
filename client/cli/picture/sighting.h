// All that one frame shows of a printed surface.
#pragma once

#include <opencv2/core.hpp>
#include <optional>
#include <vector>

#include "lamina/client/cli/picture/blur.h"
#include "lamina/client/cli/picture/face_map.h"
#include "lamina/client/cli/picture/light.h"
#include "lamina/client/cli/picture/printed_mesh.h"

namespace lamina::cli {

// Its images are of the window.
struct SurfaceSighting {
  // `projected` holds each vertex's pixel and depth. Empty if no print is in the frame.
  static std::optional<SurfaceSighting> Of(const PrintedMesh& surface, const cv::Mat3b& frame,
                                           const Points& projected);

  // An image on the faces that show their print, with antialiased outlines.
  cv::Mat4b Paint(const PrintedMesh& surface, const MipMap& image,
                  const Eigen::Matrix2Xd& places) const;

  cv::Rect window;  // Around the surface. It may reach beyond the frame.
  int scale;        // Light and cover were found in an image that is this much smaller.
  cv::Mat3b seen;
  FaceMap map;
  std::vector<bool> facing = {};  // For each face, whether its print is towards the camera.
  cv::Mat4b print = {};           // As Paint gives it.
  Light light = {};
  Blur blur = {};
  cv::Mat4b cover = {};  // What is in front of the surface; empty if nothing is.
};

}  // namespace lamina::cli
