// Which face of a mesh each pixel sees.
#pragma once

#include <Eigen/Core>
#include <limits>
#include <opencv2/core/types.hpp>
#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina::cli {

struct Fragment {
  int face = -1;  // -1 where there is none.
  float depth = std::numeric_limits<float>::infinity();
  // How much of the pixel the wireframe covers, from 0 to 1; also just outside the outline.
  float wire = 0;
  Eigen::Vector3f barycentric = Eigen::Vector3f::Zero();
};

class Raster {
 public:
  // `projected` holds each vertex's pixel and depth. A face with a depth <= 0 is left out.
  Raster(cv::Size size, const std::vector<Face>& faces, const Points& projected);

  // Holds every pixel that sees a face or a wire.
  const cv::Rect& bounds() const { return bounds_; }

  const Fragment& at(int x, int y) const {
    static const Fragment kNothing;
    if (!bounds_.contains({x, y})) return kNothing;
    return fragments_[(y - bounds_.y) * bounds_.width + x - bounds_.x];
  }

  // Whether no face lies more than `tolerance` before a projected point.
  bool Sees(const Eigen::Vector3d& projected, double tolerance) const;

 private:
  void DrawFace(int face, const Eigen::Matrix3d& corners);

  cv::Rect image_;
  cv::Rect bounds_;
  std::vector<Fragment> fragments_;
};

}  // namespace lamina::cli
