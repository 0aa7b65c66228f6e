#include "lamina/core/model/embedding.h"

#include <cmath>

#include "lamina/core/remesh/feet.h"

namespace lamina {

std::vector<MeshPoint> FeetOn(const Mesh& guest, const Mesh& host) {
  constexpr double kRounding = 1e-6;  // A flat surface then needs no normals.
  std::vector<MeshPoint> points;
  points.reserve(guest.vertices.cols());
  for (const auto& [point, height] : FindFeet(guest, host)) {
    points.push_back({point.facet, point.barycentric.cast<float>(),
                      static_cast<float>(std::abs(height) < kRounding ? 0 : height)});
  }
  return points;
}

Embedding::Embedding(const Mesh& guest, const Mesh& host)
    : finder_(host), carrier_(host.faces, host.vertices.cast<float>(), FeetOn(guest, host)) {}

}  // namespace lamina
