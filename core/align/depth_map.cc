#include "lamina/core/align/depth_map.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "lamina/core/align/thresholds.h"

namespace lamina {

void DepthMap::Draw(const SurfaceModel& model, const Positions& vertices) {
  Eigen::AlignedBox2f box;
  for (const auto& vertex : vertices.colwise()) box.extend(vertex.head<2>() / vertex.z());
  low_ = box.min();
  cells_per_ray_ = (kSide - 1) / (box.sizes().array() + 1e-6F);
  depths_.fill(INFINITY);
  for (const Face& face : model.faces) {
    const Eigen::Array2f a = CellOf(vertices.col(face[0]));
    const Eigen::Array2f b = CellOf(vertices.col(face[1]));
    const Eigen::Array2f c = CellOf(vertices.col(face[2]));
    const Eigen::Array2i first = a.min(b).min(c).ceil().cast<int>().max(0);
    const Eigen::Array2i last = a.max(b).max(c).cast<int>().min(kSide - 1);
    if ((first > last).any()) continue;
    Eigen::Matrix2f sides;
    sides << b - a, c - a;
    const Eigen::Matrix2f weights_from_cell = sides.inverse();
    const float depth = vertices(2, face[0]);
    const Eigen::Vector2f rises(vertices(2, face[1]) - depth, vertices(2, face[2]) - depth);
    for (int y = first.y(); y <= last.y(); ++y) {
      for (int x = first.x(); x <= last.x(); ++x) {
        const Eigen::Vector2f weights = weights_from_cell * Eigen::Vector2f(x - a.x(), y - a.y());
        if (weights.x() >= 0 && weights.y() >= 0 && weights.sum() <= 1) {
          depths_[y * kSide + x] = std::min(depths_[y * kSide + x], depth + rises.dot(weights));
        }
      }
    }
  }
}

bool DepthMap::Hides(const Eigen::Vector3f& position) const {
  const Eigen::Array2f cell = CellOf(position).round();
  if (!(cell >= 0 && cell < kSide).all()) return false;
  return depths_[static_cast<int>(cell.y() * kSide + cell.x())] <
         position.z() - thresholds::patch::kHidingMargin;
}

}  // namespace lamina
