#include "lamina/core/appearance/appearance.h"

#include <Eigen/Geometry>

namespace lamina {

bool Appearance::Contains(const Eigen::Vector2d& pixel) const {
  constexpr double kHalf = 0.5 + 1e-6;
  return pixel.x() >= -kHalf && pixel.y() >= -kHalf && pixel.x() <= image_.cols - 1 + kHalf &&
         pixel.y() <= image_.rows - 1 + kHalf;
}

Eigen::Vector2d Appearance::Project(const Eigen::Vector3d& position) const {
  return scale_ * camera_.Project(position).array() + offset_;
}

std::optional<SurfacePoint> Appearance::CastRay(const Eigen::Vector2d& pixel, bool mirrored) const {
  if (!Contains(pixel)) return std::nullopt;
  const auto ray = camera_.NormalizedFromPixel((pixel.array() - offset_) / scale_);
  if (!ray) return std::nullopt;
  std::optional<SurfacePoint> hit;
  double nearest = 0;
  for (const int facet : grid_.Near({static_cast<int>(pixel.x()), static_cast<int>(pixel.y())})) {
    // The weights are the barycentric coordinates over the depth.
    const Eigen::Vector3d weights = facets_[facet].weights_from_ray * ray->homogeneous();
    const double inverse_depth = weights.sum();
    if (!(inverse_depth > 0 && weights.minCoeff() >= -1e-6 * inverse_depth)) continue;
    const double priority = photo_ ? inverse_depth : 1 + (facets_[facet].mirrored == mirrored);
    if (priority <= nearest) continue;
    nearest = priority;
    hit = SurfacePoint{facet, weights.cwiseMax(0) / weights.cwiseMax(0).sum()};
  }
  return hit;
}

bool Appearance::Hides(const Eigen::Vector3d& position) const {
  const Eigen::Vector2d pixel = Project(position);
  if (!Contains(pixel)) return false;
  for (const int facet : grid_.Near({static_cast<int>(pixel.x()), static_cast<int>(pixel.y())})) {
    // The weights sum to the depth of `position` over that of the facet.
    const Eigen::Vector3d weights = facets_[facet].weights_from_ray * position;
    const double ratio = weights.sum();
    if (weights.minCoeff() >= -1e-6 * ratio && ratio * (1 - 1e-6) >= 1) return true;
  }
  return false;
}

Eigen::Matrix<double, 2, 3> Appearance::Corners(int facet) const {
  Eigen::Matrix<double, 2, 3> corners = Eigen::Matrix<double, 2, 3>::Zero();
  if (!Shows(facet)) return corners;
  for (int k = 0; k < 3; ++k) corners.col(k) = Project(facets_[facet].positions.col(k));
  return corners;
}

std::optional<SurfacePoint> Appearance::PointAt(const Eigen::Vector2d& pixel, bool mirrored) const {
  std::optional<SurfacePoint> hit = CastRay(pixel, mirrored);
  if (hit && !Shows(hit->facet)) hit.reset();
  return hit;
}

std::optional<Eigen::Vector2d> Appearance::PixelOf(const SurfacePoint& point) const {
  if (point.facet < 0 || point.facet >= facet_count() || !Shows(point.facet)) return std::nullopt;
  const Eigen::Vector2d pixel = Project(facets_[point.facet].positions * point.barycentric);
  return Contains(pixel) ? std::optional(pixel) : std::nullopt;
}

std::optional<SurfacePoint> Appearance::PointAtOriginal(
    const Eigen::Vector2d& original_pixel) const {
  return CastRay(scale_ * original_pixel.array() + offset_, false);
}

size_t Appearance::MemoryBytes() const {
  return sizeof(*this) + image_.total() + mask_.total() + facets_.size() * sizeof(Facet) +
         grid_.MemoryBytes();
}

}  // namespace lamina
