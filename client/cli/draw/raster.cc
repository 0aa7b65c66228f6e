#include "lamina/client/cli/draw/raster.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

namespace lamina::cli {
namespace {

// The pixels of `within` within a pixel of the box around the corners.
cv::Rect PixelsAround(const Eigen::Matrix3d& corners, const cv::Rect& within) {
  if (!corners.allFinite() || !(corners.row(2).minCoeff() > 0)) return {};
  const auto limit = [](double value) { return static_cast<int>(std::clamp(value, -1e6, 1e6)); };
  const Eigen::Vector3d low = corners.rowwise().minCoeff();
  const Eigen::Vector3d high = corners.rowwise().maxCoeff();
  return within & cv::Rect(cv::Point(limit(low.x()) - 1, limit(low.y()) - 1),
                           cv::Point(limit(high.x()) + 2, limit(high.y()) + 2));
}

}  // namespace

Raster::Raster(cv::Size size, const std::vector<Face>& faces, const Points& projected)
    : image_({}, size) {
  for (const Face& face : faces) bounds_ |= PixelsAround(projected(Eigen::all, face), image_);
  fragments_.resize(bounds_.area());
  for (size_t f = 0; f < faces.size(); ++f) {
    DrawFace(static_cast<int>(f), projected(Eigen::all, faces[f]));
  }
}

void Raster::DrawFace(int face, const Eigen::Matrix3d& corners) {
  const cv::Rect box = PixelsAround(corners, bounds_);
  Eigen::Matrix3d planar = corners;
  planar.row(2).setOnes();
  const double twice_area = std::abs(planar.determinant());
  if (box.empty() || twice_area < 1e-9) return;
  // Row k gives a pixel's weight for corner k; the length of its gradient is one over the height.
  const Eigen::Matrix3d weights_of = planar.inverse();
  const Eigen::Array3d heights = weights_of.leftCols<2>().rowwise().norm().array().inverse();
  const Eigen::Array3d nearness = corners.row(2).array().inverse().transpose();
  // Lines get thinner on small faces, so that a dense mesh does not hide what is under it.
  const double half_width = std::clamp(std::sqrt(twice_area) / 36, 0.06, 0.65);

  const double reach = half_width + 0.5;
  const Eigen::Array3d step = weights_of.col(0);

  for (int y = box.y; y < box.br().y; ++y) {
    Fragment* fragment = &fragments_[(y - bounds_.y) * bounds_.width + box.x - bounds_.x];
    Eigen::Array3d weights = weights_of * Eigen::Vector3d(box.x, y, 1);
    for (int x = 0; x < box.width; ++x, ++fragment, weights += step) {
      const double inside = (weights * heights).minCoeff();
      if (inside <= -reach) continue;
      const auto wire = static_cast<float>(
          std::clamp(reach - std::abs(inside), 0.0, std::min(1.0, 2 * half_width)));
      if (inside < -1e-7) {
        if (fragment->face < 0) fragment->wire = std::max(fragment->wire, wire);
        continue;
      }
      const double depth = 1 / (weights * nearness).sum();
      if (depth >= fragment->depth) continue;
      *fragment = {face, static_cast<float>(depth), wire,
                   (weights * nearness * depth).cast<float>()};
    }
  }
}

bool Raster::Sees(const Eigen::Vector3d& projected, double tolerance) const {
  if (!(projected.z() > 0) || !(projected.head<2>().norm() < 1e6)) return false;
  const cv::Point pixel(cvRound(projected.x()), cvRound(projected.y()));
  return image_.contains(pixel) && projected.z() <= at(pixel.x, pixel.y).depth + tolerance;
}

}  // namespace lamina::cli
