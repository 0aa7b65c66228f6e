// Finds the surface point at a position in space.
#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina {

class SurfaceLocator {
 public:
  // Every face must have an area.
  explicit SurfaceLocator(const Mesh& mesh);

  // The foot of `position` on the nearest facet's plane. Empty if that facet is further away than
  // both a quarter of a typical edge and 0.2% of the root of the area. Just past a border the
  // coordinates extrapolate.
  std::optional<SurfacePoint> Locate(const Eigen::Vector3d& position) const;

  size_t MemoryBytes() const;

 private:
  using Transform = Eigen::Matrix<double, 3, 4>;
  struct Facet {
    Transform local_from_world;  // To two barycentric coordinates and the height above the plane.
    Eigen::Vector3d altitudes;
  };

  struct Nearest {
    double squared_distance;
    std::optional<SurfacePoint> point = {};
  };

  void SearchCell(int index, const Eigen::Vector3d& position, Nearest& nearest) const;
  int CellIndex(const Eigen::Array3i& cell) const {
    return (cell.z() * cells_.y() + cell.y()) * cells_.x() + cell.x();
  }

  double reach_ = 0;
  double margin_ = 0;  // A cell lists the facets within this distance, which is at most reach_.
  double cell_size_ = 0;
  Transform grid_from_world_;
  Eigen::Array3i cells_;
  std::vector<int> cell_starts_;
  std::vector<int> cell_facets_;
  std::vector<Facet> facets_;
};

}  // namespace lamina
