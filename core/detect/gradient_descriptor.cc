#include "lamina/core/detect/gradient_descriptor.h"

#ifdef __AVX2__
#include <immintrin.h>
#endif

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstring>

namespace lamina {
namespace {

constexpr int kSamples = kKeypointSide - 2;
constexpr float kSampleSpacing = 0.9F;  // In keypoint sizes.

// How much each row or column of samples gives to each row or column of cells.
Eigen::Array<float, kSamples, 4> CellWeights() {
  Eigen::Array<float, kSamples, 4> weights;
  for (int sample = 0; sample < kSamples; ++sample) {
    const double position = sample - 7.5;
    for (int cell = 0; cell < 4; ++cell) {
      const double share = std::max(0.0, 1 - std::abs(position / 3.4 - (cell - 1.5)));
      weights(sample, cell) = static_cast<float>(share * std::exp(-position * position / 128));
    }
  }
  return weights;
}

}  // namespace

GradientDescriptor DescribeGradients(const ScaleSpace& space, const Keypoint& keypoint) {
  using Directions = Eigen::Array<float, 8, 1>;
  static const Eigen::Array<float, kSamples, 4> kWeights = CellWeights();
  constexpr float kDiagonal = 0.70710678F;
  const Directions cosines(1, kDiagonal, 0, -kDiagonal, -1, -kDiagonal, 0, kDiagonal);
  const Directions sines(0, kDiagonal, 1, kDiagonal, 0, -kDiagonal, -1, -kDiagonal);

  KeypointPatch patch;
  space.Sample(keypoint.pixel, keypoint.Axes() * kSampleSpacing, 0.8F * keypoint.size, patch);
  Eigen::Array<float, 8, 16> cells = Eigen::Array<float, 8, 16>::Zero();
  for (int y = 0; y < kSamples; ++y) {
    using Row = Eigen::Array<float, kSamples, 1>;
    const float* row = &patch[(y + 1) * kKeypointSide + 1];
    const Row dx = Row::Map(row + 1) - Row::Map(row - 1);
    const Row dy = Row::Map(row + kKeypointSide) - Row::Map(row - kKeypointSide);
    // A gradient counts for the directions within 53° of it, which takes no arc tangent.
    const Row floor = 0.6F * (dx.square() + dy.square() + 1e-12F).sqrt();
    Eigen::Array<float, 8, 4> columns = Eigen::Array<float, 8, 4>::Zero();
    for (int x = 0; x < kSamples; ++x) {
      const Directions votes = (dx[x] * cosines + dy[x] * sines - floor[x]).max(0.0F);
      for (int cell = 0; cell < 4; ++cell) columns.col(cell) += kWeights(x, cell) * votes;
    }
    for (int cell = 0; cell < 4; ++cell)
      cells.middleCols<4>(4 * cell) += kWeights(y, cell) * columns;
  }
  // Clipping keeps one strong edge from deciding everything.
  cells = cells.min(0.2F * cells.matrix().norm());
  cells = (cells * (kDescriptorNorm * kDescriptorNorm / (cells.sum() + 1e-9F)) + 1e-9F).sqrt();
  GradientDescriptor descriptor;
  for (int i = 0; i < 128; ++i) descriptor[i] = std::min(cvRound(cells(i)), 127);
  return descriptor;
}

void DescriptorBank::Add(const GradientDescriptor& descriptor) {
  const int slot = size_++ % kBlockSize;
  if (slot == 0) blocks_.push_back({});
  for (int i = 0; i < 128; ++i) blocks_.back().pairs[i / 2][2 * slot + i % 2] = descriptor[i];
}

#ifdef __AVX2__
void DescriptorBank::Compare(const Block& block, const GradientDescriptor& query,
                             Similarities& result) {
  constexpr int kVectors = kBlockSize / 16;
  __m256i sums[kVectors] = {};
#pragma GCC unroll 16
  for (int pair = 0; pair < 64; ++pair) {
    int16_t entries = 0;
    std::memcpy(&entries, &query[2 * pair], sizeof(entries));
    const __m256i repeated = _mm256_set1_epi16(entries);
    const auto* stored = reinterpret_cast<const __m256i*>(block.pairs[pair].data());
    for (int i = 0; i < kVectors; ++i) {
      sums[i] = _mm256_add_epi16(sums[i], _mm256_maddubs_epi16(repeated, stored[i]));
    }
  }
  for (int i = 0; i < kVectors; ++i) {
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(result.data()) + i, sums[i]);
  }
}
#else
void DescriptorBank::Compare(const Block& block, const GradientDescriptor& query,
                             Similarities& result) {
  Similarities sums = {};
  for (int pair = 0; pair < 64; ++pair) {
    const auto& stored = block.pairs[pair];
    for (int i = 0; i < kBlockSize; ++i) {
      sums[i] += query[2 * pair] * stored[2 * i] + query[2 * pair + 1] * stored[2 * i + 1];
    }
  }
  result = sums;
}
#endif

void DescriptorBank::Find(const GradientDescriptor& query, int least, int margin,
                          std::vector<Hit>& hits) const {
  hits.clear();
  Similarities similarities;
  for (int block = 0; block < std::ssize(blocks_); ++block) {
    Compare(blocks_[block], query, similarities);
    int16_t best = 0;
    for (const int16_t similarity : similarities) best = std::max(best, similarity);
    if (best < least) continue;
    least = std::max(least, best - margin);
    for (int slot = 0; slot < kBlockSize; ++slot) {
      if (similarities[slot] >= least)
        hits.push_back({block * kBlockSize + slot, similarities[slot]});
    }
  }
  std::erase_if(hits, [&](const Hit& hit) { return hit.similarity < least; });
  std::sort(hits.begin(), hits.end(), [](const Hit& a, const Hit& b) {
    return a.similarity != b.similarity ? a.similarity > b.similarity : a.index < b.index;
  });
}

}  // namespace lamina
