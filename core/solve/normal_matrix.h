// The Gauss-Newton matrix: summed as 3×3 blocks between points, then projected by P once.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "lamina/core/model/level.h"
#include "lamina/core/solve/factored_matrix.h"

namespace lamina {

// A symmetric 3×3 matrix: xx, xy, xz, yy, yz, zz, and two unused lanes.
using Block = Lanes;

inline Block OuterBlock(const Eigen::Vector3f& v) {
  return Block{v.x(), v.x(), v.x(), v.y(), v.y(), v.z(), 0, 0} *
         Block{v.x(), v.y(), v.z(), v.y(), v.z(), v.z(), 0, 0};
}

inline constexpr Block kIdentityBlock = {1, 0, 0, 1, 0, 1, 0, 0};

class NormalMatrix {
 public:
  // The points are the level's nodes and then any others; `basis` has a row for each, and is not
  // read if the level is the identity. Both must outlive their use here.
  void Reset(const Level& level, const Basis& basis, int point_count);

  Block& point_block(int point) { return point_blocks_[point]; }
  // The block between the two ends of a link.
  Block& link_block(int link) { return link_blocks_[link]; }
  // For each of Level::bending, on all three coordinates.
  float& bending_entry(int entry) { return bending_entries_[entry]; }
  // Adds column · columnᵀ, for a column by the control vertices.
  void AddOuterProduct(Positions column) { columns_.push_back(std::move(column)); }

  // Factors Pᵀ (blocks) P + the rest + damping · I. Unknown 3i + axis is that coordinate of control
  // vertex i. False if that needs more damping.
  [[nodiscard]] bool Factor(float damping, FactoredMatrix& factored);

 private:
  void ProjectBlocks(BandedCholesky& matrix);
  void MultiplyBlocksByColumns(int first_column);

  const Level* level_ = nullptr;
  const Basis* basis_ = nullptr;
  std::vector<Block> point_blocks_;
  std::vector<Block> link_blocks_;
  std::vector<float> bending_entries_;
  std::vector<Positions> columns_;
  std::vector<Lanes> product_;
};

}  // namespace lamina
