#include "lamina/core/align/depth_map.h"

#include <algorithm>
#include <cmath>

namespace lamina {

void DepthMap::Draw(const SurfaceModel& model, const Positions& vertices) {
  Eigen::Array2Xf cells = RaysOf(vertices);
  low_ = cells.rowwise().minCoeff();
  cells_per_ray_ = (kSide - 1) / (cells.rowwise().maxCoeff() - low_ + 1e-6F);
  cells = (cells.colwise() - low_).colwise() * cells_per_ray_;
  depths_.fill(INFINITY);
  for (const Face& face : model.faces) {
    const Eigen::Array2f a = cells.col(face[0]);
    const Eigen::Array2f b = cells.col(face[1]) - a;
    const Eigen::Array2f c = cells.col(face[2]) - a;
    const Eigen::Array2i first = (a + b.min(c).min(0) + 0.999F).cast<int>().max(0);
    const Eigen::Array2i last = (a + b.max(c).max(0)).cast<int>().min(kSide - 1);
    const float inverse_area = 1 / (b.x() * c.y() - b.y() * c.x());
    const float depth = vertices(2, face[0]);
    const float rise_to_b = vertices(2, face[1]) - depth;
    const float rise_to_c = vertices(2, face[2]) - depth;
    for (int y = first.y(); y <= last.y(); ++y) {
      for (int x = first.x(); x <= last.x(); ++x) {
        const float u = ((x - a.x()) * c.y() - (y - a.y()) * c.x()) * inverse_area;
        const float v = ((y - a.y()) * b.x() - (x - a.x()) * b.y()) * inverse_area;
        // Without a branch, which could not be predicted.
        const float outside = std::min(std::min(u, v), 1 - u - v) >= 0 ? 0 : INFINITY;
        float& nearest = depths_[y * kSide + x];
        nearest = std::min(nearest, depth + u * rise_to_b + v * rise_to_c + outside);
      }
    }
  }
}

}  // namespace lamina
