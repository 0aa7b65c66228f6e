// Finds the point of a working mesh's rest shape at a position, quickly enough for every
// observation of a frame. It walks over the facets, and so keeps to one layer of a folded surface.
#pragma once

#include <array>
#include <vector>

#include "lamina/core/model/carrier.h"

namespace lamina {

class FacetFinder {
 public:
  FacetFinder() = default;
  explicit FacetFinder(const Mesh& mesh);

  bool empty() const { return facets_.empty(); }

  // `near_facet` is where the walk starts. Just past a border the coordinates extrapolate.
  MeshPoint Find(const Eigen::Vector3f& position, int near_facet) const;

  size_t MemoryBytes() const { return facets_.size() * sizeof(Facet); }

 private:
  struct Facet {
    Eigen::Matrix4f coordinates;   // From (position, 1) to the barycentric ones and the height.
    std::array<int, 3> neighbors;  // Opposite each corner; -1 at a border.
    float size;
  };

  MeshPoint PointOn(int facet, const Eigen::Vector3f& position) const;
  float SquaredDistance(const MeshPoint& point) const;

  std::vector<Facet> facets_;
};

}  // namespace lamina
