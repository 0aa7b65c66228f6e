#include "lamina/core/geometry/surface_locator.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace lamina {

SurfaceLocator::SurfaceLocator(const Mesh& mesh) {
  const double face_count = mesh.faces.size();
  const double edge_length = std::sqrt(2 * SurfaceArea(mesh) / face_count);
  reach_ = edge_length / 4;

  // Along the principal axes a sheet in any pose fills one layer of cells.
  const Eigen::Matrix3d rotation = FindPrincipalAxes(mesh.vertices).directions.transpose();
  const Points rotated = rotation.lazyProduct(mesh.vertices);
  const Eigen::Array3d low = rotated.rowwise().minCoeff().array() - reach_;
  const Eigen::Array3d extent = rotated.rowwise().maxCoeff().array() + reach_ - low;

  // Cells grow until the grid is small, also for a mesh of long slivers.
  std::vector<std::array<Eigen::Array3d, 2>> boxes;
  for (const Face& face : mesh.faces) {
    Eigen::Matrix3d corners;
    corners << rotated.col(face[0]), rotated.col(face[1]), rotated.col(face[2]);
    boxes.push_back({corners.rowwise().minCoeff().array() - reach_ - low,
                     corners.rowwise().maxCoeff().array() + reach_ - low});
  }
  const auto entries = [&](double cell_size) {
    double count = (extent / cell_size + 1).prod();
    for (const auto& [from, to] : boxes) count += ((to - from) / cell_size + 1).prod();
    return count;
  };
  double cell_size = 0.6 * edge_length;
  while (entries(cell_size) > 64 * face_count) cell_size *= 1.25;
  cells_ = (extent / cell_size).cast<int>() + 1;
  grid_from_world_ << rotation / cell_size, -low.matrix() / cell_size;

  const auto for_each_entry = [&](const auto& visit) {
    for (int facet = 0; facet < std::ssize(boxes); ++facet) {
      const Eigen::Array3i from = (boxes[facet][0] / cell_size).cast<int>().max(0);
      const Eigen::Array3i to = (boxes[facet][1] / cell_size).cast<int>().min(cells_ - 1);
      for (int z = from.z(); z <= to.z(); ++z) {
        for (int y = from.y(); y <= to.y(); ++y) {
          for (int x = from.x(); x <= to.x(); ++x) visit(CellIndex({x, y, z}), facet);
        }
      }
    }
  };
  cell_starts_.assign(cells_.prod() + 1, 0);
  for_each_entry([&](int cell, int /*facet*/) { ++cell_starts_[cell]; });
  std::partial_sum(cell_starts_.begin(), cell_starts_.end(), cell_starts_.begin());
  cell_facets_.resize(cell_starts_.back());
  for_each_entry([&](int cell, int facet) { cell_facets_[--cell_starts_[cell]] = facet; });

  for (const Face& face : mesh.faces) {
    const Eigen::Vector3d origin = mesh.vertices.col(face[0]);
    const Eigen::Vector3d u = mesh.vertices.col(face[1]) - origin;
    const Eigen::Vector3d v = mesh.vertices.col(face[2]) - origin;
    const Eigen::Vector3d normal = u.cross(v);
    Eigen::Matrix3d basis;
    basis << u, v, normal.normalized();
    Facet& facet = facets_.emplace_back();
    facet.local_from_world << basis.inverse(), -basis.inverse() * origin;
    facet.altitudes = normal.norm() / Eigen::Array3d((u - v).norm(), v.norm(), u.norm());
  }
}

std::optional<SurfacePoint> SurfaceLocator::Locate(const Eigen::Vector3d& position) const {
  const Eigen::Array3d cell = grid_from_world_.leftCols<3>() * position + grid_from_world_.col(3);
  if (!(cell >= 0 && cell < cells_.cast<double>()).all()) return std::nullopt;
  const int index = CellIndex(cell.cast<int>());
  std::optional<SurfacePoint> nearest;
  double least = reach_ * reach_;
  for (int entry = cell_starts_[index]; entry < cell_starts_[index + 1]; ++entry) {
    const Facet& facet = facets_[cell_facets_[entry]];
    const Eigen::Vector3d local =
        facet.local_from_world.leftCols<3>() * position + facet.local_from_world.col(3);
    const Eigen::Vector3d barycentric(1 - local.x() - local.y(), local.x(), local.y());
    const double outside = std::min(0.0, barycentric.cwiseProduct(facet.altitudes).minCoeff());
    const double squared_distance = outside * outside + local.z() * local.z();
    if (squared_distance >= least) continue;
    least = squared_distance;
    nearest = SurfacePoint{cell_facets_[entry], barycentric};
    if (outside == 0 && squared_distance < 1e-4 * reach_ * reach_) break;
  }
  return nearest;
}

size_t SurfaceLocator::MemoryBytes() const {
  return sizeof(int) * (cell_starts_.size() + cell_facets_.size()) + sizeof(Facet) * facets_.size();
}

}  // namespace lamina
