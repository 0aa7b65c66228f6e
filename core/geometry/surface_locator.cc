#include "lamina/core/geometry/surface_locator.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace lamina {
namespace {

// The number of cells that some boxes touch on average, for any size of cell.
class CellCounter {
 public:
  void AddBox(const Eigen::Array3d& size) {
    const double sides = size.x() * size.y() + size.y() * size.z() + size.z() * size.x();
    sums_ += Eigen::Array4d(1, size.sum(), sides, size.prod());
  }

  // The sum of (size / cell_size + 1).prod(), multiplied out.
  double Count(double cell_size) const {
    return sums_[0] + (sums_[1] + (sums_[2] + sums_[3] / cell_size) / cell_size) / cell_size;
  }

 private:
  Eigen::Array4d sums_ = Eigen::Array4d::Zero();
};

}  // namespace

SurfaceLocator::SurfaceLocator(const Mesh& mesh) {
  const double face_count = mesh.faces.size();
  const double area = SurfaceArea(mesh);
  const double edge_length = std::sqrt(2 * area / face_count);
  margin_ = edge_length / 4;
  // On a dense scan a quarter of an edge is less than the rounding of a user's coordinates.
  reach_ = std::max(margin_, 0.002 * std::sqrt(area));

  // Along the principal axes a sheet in any pose fills one layer of cells.
  const Eigen::Matrix3d rotation = FindPrincipalAxes(mesh.vertices).directions.transpose();
  const Points rotated = rotation.lazyProduct(mesh.vertices);
  const Eigen::Array3d low = rotated.rowwise().minCoeff().array() - reach_;
  const Eigen::Array3d extent = rotated.rowwise().maxCoeff().array() + reach_ - low;

  const auto box_of = [&](const Face& face) {
    const Eigen::Array3d a = rotated.col(face[0]);
    const Eigen::Array3d b = rotated.col(face[1]);
    const Eigen::Array3d c = rotated.col(face[2]);
    return std::array<Eigen::Array3d, 2>{a.min(b).min(c) - margin_ - low,
                                         a.max(b).max(c) + margin_ - low};
  };
  CellCounter entries;
  entries.AddBox(extent);
  for (const Face& face : mesh.faces) {
    const auto [from, to] = box_of(face);
    entries.AddBox(to - from);
  }
  // Cells grow until the grid is small, also for a mesh of long slivers. A large mesh trades some
  // speed for memory.
  const double most_entries = std::min(64 * face_count, 4e6 + 12 * face_count);
  cell_size_ = 0.6 * edge_length;
  while (entries.Count(cell_size_) > most_entries) cell_size_ *= 1.25;
  cells_ = (extent / cell_size_).cast<int>() + 1;
  grid_from_world_ << rotation / cell_size_, -low.matrix() / cell_size_;

  const auto for_each_entry = [&](const auto& visit) {
    for (int facet = 0; facet < std::ssize(mesh.faces); ++facet) {
      const std::array<Eigen::Array3d, 2> box = box_of(mesh.faces[facet]);
      const Eigen::Array3i from = (box[0] / cell_size_).cast<int>().max(0);
      const Eigen::Array3i to = (box[1] / cell_size_).cast<int>().min(cells_ - 1);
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

  facets_.reserve(mesh.faces.size());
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
  Nearest nearest{reach_ * reach_};
  SearchCell(CellIndex(cell.cast<int>()), position, nearest);
  if (reach_ == margin_ || nearest.squared_distance < margin_ * margin_) return nearest.point;

  const double radius = (std::sqrt(nearest.squared_distance) - margin_) / cell_size_;
  const Eigen::Array3i from = (cell - radius).cast<int>().max(0);
  const Eigen::Array3i to = (cell + radius).cast<int>().min(cells_ - 1);
  for (int z = from.z(); z <= to.z(); ++z) {
    for (int y = from.y(); y <= to.y(); ++y) {
      for (int x = from.x(); x <= to.x(); ++x) SearchCell(CellIndex({x, y, z}), position, nearest);
    }
  }
  return nearest.point;
}

void SurfaceLocator::SearchCell(int index, const Eigen::Vector3d& position,
                                Nearest& nearest) const {
  for (int entry = cell_starts_[index]; entry < cell_starts_[index + 1]; ++entry) {
    const Facet& facet = facets_[cell_facets_[entry]];
    const Eigen::Vector3d local =
        facet.local_from_world.leftCols<3>() * position + facet.local_from_world.col(3);
    const Eigen::Vector3d barycentric(1 - local.x() - local.y(), local.x(), local.y());
    const double outside = std::min(0.0, barycentric.cwiseProduct(facet.altitudes).minCoeff());
    const double squared_distance = outside * outside + local.z() * local.z();
    if (squared_distance >= nearest.squared_distance) continue;
    nearest = {squared_distance, SurfacePoint{cell_facets_[entry], barycentric}};
    if (outside == 0 && squared_distance < 1e-4 * margin_ * margin_) break;
  }
}

size_t SurfaceLocator::MemoryBytes() const {
  return sizeof(int) * (cell_starts_.size() + cell_facets_.size()) + sizeof(Facet) * facets_.size();
}

}  // namespace lamina
