#include "lamina/core/find/next_region.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "lamina/core/align/thresholds.h"
#include "lamina/core/find/thresholds.h"

namespace lamina {

std::optional<Region> NextRegion(const FrameContext& context, const Sighted& sighted) {
  // In the model's unit, which is the surface's size.
  constexpr double kMargin = 0.12;
  // A surface that is at least this many pixels large gains no accuracy from more.
  constexpr double kAmplePixels = 300;
  if (sighted.confirmed_share < thresholds::frame::kPoorShare) return std::nullopt;
  const Positions& vertices = sighted.fit.vertices;
  const Eigen::Vector3d center = vertices.rowwise().mean().cast<double>();
  const double pixels_per_unit =
      std::sqrt(std::abs(context.camera.PixelJacobian(center.hnormalized()).determinant())) /
      center.z();
  Eigen::AlignedBox2d box;
  for (const auto vertex : vertices.colwise())
    box.extend(context.camera.Project(vertex.cast<double>()));
  const ImageSize size = context.frame.OctaveFor(1).full_size;
  const Eigen::Array2d whole(size.width, size.height);
  const double margin = kMargin * pixels_per_unit + 8;
  const Eigen::Array2d low = (box.min().array() - margin).max(0).min(whole);
  const Eigen::Array2d high = (box.max().array() + margin).max(0).min(whole);
  if (!std::isfinite(margin) || !(high - low >= 1).all()) return std::nullopt;

  // A coarse texture needs fewer still.
  const double finest_spacing = context.parts.patch_levels.front().spacing;
  const double needed = std::min(kAmplePixels, thresholds::patch::kLeastSpacingPx / finest_spacing);
  const Eigen::Array2i corner = low.cast<int>();
  const Eigen::Array2i extent = high.cast<int>() - corner;
  return Region{corner.x(), corner.y(), extent.x(), extent.y(),
                static_cast<int>(std::clamp<double>(pixels_per_unit / needed, 1, kMostReduction))};
}

}  // namespace lamina
