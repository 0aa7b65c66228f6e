#include "lamina/core/solve/normal_matrix.h"

#include <algorithm>

#include "lamina/core/geometry/checkpoint.h"

namespace lamina {
namespace {

constexpr int kBlockEntries = 6;
constexpr int kEntryAt[3][3] = {{0, 1, 2}, {1, 3, 4}, {2, 4, 5}};

// Adds the block between control vertices `row` >= `column` to the lower triangle.
template <typename Entries>
void AddBlock(int row, int column, const Entries& entry, BandedCholesky& matrix) {
  for (int b = 0; b < 3; ++b) {
    float* target = &matrix.at(3 * row, 3 * column + b);
    for (int a = 0; a < 3; ++a) {
      if (a >= b || row > column) target[a] += entry(kEntryAt[a][b]);
    }
  }
}

void AddStoredBlock(int row, int column, const Block& block, BandedCholesky& matrix) {
  AddBlock(
      row, column, [&](int entry) { return block[entry]; }, matrix);
}

}  // namespace

void NormalMatrix::Reset(const Level& level, const Basis& basis, int point_count) {
  level_ = &level;
  basis_ = &basis;
  point_blocks_.assign(point_count, Block{});
  link_blocks_.assign(level.lattice.links.size(), Block{});
  bending_entries_.assign(level.bending.size(), 0);
  columns_.clear();
}

// product = blocks · P for eight columns of P, with a vector for each point and block entry.
void NormalMatrix::MultiplyBlocksByColumns(int first_column) {
  product_.resize(kBlockEntries * point_blocks_.size());
  for (int point = 0; point < std::ssize(point_blocks_); ++point) {
    const Lanes weights = LoadLanes(basis_->row(point) + first_column);
    for (int k = 0; k < kBlockEntries; ++k) {
      product_[kBlockEntries * point + k] = weights * point_blocks_[point][k];
    }
  }
  const Block* block = link_blocks_.data();
  Lanes* product = product_.data();
  for (const Link& link : level_->lattice.links) {
    const Lanes from_weights = LoadLanes(basis_->row(link.from) + first_column);
    const Lanes to_weights = LoadLanes(basis_->row(link.to) + first_column);
    Lanes* from = product + kBlockEntries * link.from;
    Lanes* to = product + kBlockEntries * link.to;
    for (int k = 0; k < kBlockEntries; ++k) {
      const float entry = (*block)[k];
      from[k] += to_weights * entry;
      to[k] += from_weights * entry;
    }
    ++block;
  }
}

void NormalMatrix::ProjectBlocks(BandedCholesky& matrix) {
  const int size = level_->size();
  const int point_count = point_blocks_.size();
  const int stride = basis_->stride();
  for (int first = 0; first < size; first += kLanes) {
    Checkpoint();
    MultiplyBlocksByColumns(first);
    // Two rows a pass fill the registers. The basis is padded, so an odd last row has a partner.
    for (int row = first; row < size; row += 2) {
      Lanes sums[2][kBlockEntries] = {};
      const float* weights = basis_->row(0) + row;
      const Lanes* product = product_.data();
      for (int point = 0; point < point_count; ++point) {
        for (int k = 0; k < kBlockEntries; ++k) {
          Lanes value = product[k];
          KeepInRegister(value);
          sums[0][k] += value * weights[0];
          sums[1][k] += value * weights[1];
        }
        weights += stride;
        product += kBlockEntries;
      }
      float entries[2][kBlockEntries][kLanes];
      for (int r = 0; r < 2; ++r) {
        for (int k = 0; k < kBlockEntries; ++k) StoreLanes(entries[r][k], sums[r][k]);
      }
      for (int r = 0; r < std::min(2, size - row); ++r) {
        for (int lane = 0; lane < std::min(kLanes, row + r - first + 1); ++lane) {
          AddBlock(
              row + r, first + lane, [&](int k) { return entries[r][k][lane]; }, matrix);
        }
      }
    }
  }
}

bool NormalMatrix::Factor(float damping, FactoredMatrix& factored) {
  BandedCholesky& matrix = factored.band();
  const int size = level_->size();
  matrix.Reset(3 * size, 3 * level_->bandwidth + 2);
  if (level_->is_identity()) {
    for (int i = 0; i < size; ++i) AddStoredBlock(i, i, point_blocks_[i], matrix);
    for (size_t i = 0; i < link_blocks_.size(); ++i) {
      const auto [column, row] =
          std::minmax(level_->lattice.links[i].from, level_->lattice.links[i].to);
      AddStoredBlock(row, column, link_blocks_[i], matrix);
    }
  } else {
    ProjectBlocks(matrix);
  }
  const float* next_entry = bending_entries_.data();
  for (const auto& [row, column, value] : level_->bending) {
    const float entry = *next_entry++;
    for (int axis = 0; axis < 3; ++axis) matrix.at(3 * row + axis, 3 * column + axis) += entry;
  }
  for (int i = 0; i < 3 * size; ++i) matrix.at(i, i) += damping;
  return factored.Factor(columns_);
}

}  // namespace lamina
