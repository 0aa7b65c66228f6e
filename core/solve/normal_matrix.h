// The Gauss-Newton matrix: summed as 3×3 blocks between points, then projected by P once.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "lamina/core/model/level.h"
#include "lamina/core/solve/banded_cholesky.h"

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
  // The block of the centre of gravity.
  Block& center_block() { return center_block_; }
  float& bending_weight() { return bending_weight_; }

  // Writes Pᵀ (blocks) P + bending_weight · Pᵀ Aᵀ A P + damping · I. Unknown 3i + axis is that
  // coordinate of control vertex i.
  void Assemble(float damping, BandedCholesky& matrix);

 private:
  void ProjectBlocks(BandedCholesky& matrix);
  void MultiplyBlocksByColumns(int first_column);

  const Level* level_ = nullptr;
  const Basis* basis_ = nullptr;
  std::vector<Block> point_blocks_;
  std::vector<Block> link_blocks_;
  Block center_block_ = {};
  float bending_weight_ = 0;
  std::vector<Lanes> product_;
};

}  // namespace lamina
