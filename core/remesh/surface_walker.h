// Finds the nearest point of a mesh by walking over it, which never jumps to another layer.
#pragma once

#include <Eigen/Core>
#include <array>
#include <span>
#include <vector>

#include "lamina/core/geometry/buckets.h"
#include "lamina/core/geometry/mesh.h"

namespace lamina {

inline int CornerOf(const Face& face, int vertex) {
  return face[0] == vertex ? 0 : face[1] == vertex ? 1 : 2;
}

inline bool HasVertex(const Face& face, int vertex) {
  return face[0] == vertex || face[1] == vertex || face[2] == vertex;
}

// Side k of a face runs from its corner k to the next.
class SurfaceWalker {
 public:
  struct Landing {
    int facet = 0;
    Eigen::Vector3d position = Eigen::Vector3d::Zero();
    double squared_distance = INFINITY;
    int side = -1;    // The side that it is on, if any.
    int vertex = -1;  // The end of that side that it is at, if any.
  };

  // `mesh` is edge-manifold and outlives the walker. Its faces may lack an area.
  explicit SurfaceWalker(const Mesh& mesh);

  const Mesh& mesh() const { return mesh_; }
  // Whether some neighbours are wound against each other, as on a Moebius band.
  bool one_sided() const { return one_sided_; }
  // The facet on the other side, or -1 on a border.
  int Across(int facet, int side) const { return across_[facet][side]; }
  std::span<const int> FacetsAround(int vertex) const { return facets_around_[vertex]; }

  Landing NearestOn(int facet, const Eigen::Vector3d& goal) const;

  // Goes from `facet` towards `goal` for as long as that brings it nearer.
  Landing Walk(int facet, const Eigen::Vector3d& goal) const;

 private:
  const Mesh& mesh_;
  Buckets facets_around_;
  std::vector<std::array<int, 3>> across_;
  bool one_sided_ = false;
};

}  // namespace lamina
