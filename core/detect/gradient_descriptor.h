// Histograms of gradients around a keypoint, in SIFT's layout of 4×4 cells and 8 directions, and
// the search for the most similar one.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "lamina/core/detect/keypoint.h"
#include "lamina/core/detect/scale_space.h"

namespace lamina {

// Square roots of the shares (Arandjelović and Zisserman's RootSIFT), so that the dot product is
// the similarity. Entries are below 128 and the norm is below 181, so it fits 15 bits.
using GradientDescriptor = std::array<uint8_t, 128>;
inline constexpr int kDescriptorNorm = 175;

GradientDescriptor DescribeGradients(const ScaleSpace& space, const Keypoint& keypoint);

class DescriptorBank {
 public:
  struct Hit {
    int index;  // In the order of adding.
    int similarity;
  };

  void Add(const GradientDescriptor& descriptor);

  // Sets `hits` to the descriptors whose dot product with `query` is at least `least`, which is
  // positive, and at most `margin` below the highest. The most similar come first.
  void Find(const GradientDescriptor& query, int least, int margin, std::vector<Hit>& hits) const;

  size_t MemoryBytes() const { return blocks_.capacity() * sizeof(Block); }

 private:
  // Descriptors side by side, two entries at a time, so that a search needs no sum across a vector.
  static constexpr int kBlockSize = 64;
  struct alignas(32) Block {
    std::array<std::array<uint8_t, 2 * kBlockSize>, 64> pairs;
  };
  using Similarities = std::array<int16_t, kBlockSize>;
  static void Compare(const Block& block, const GradientDescriptor& query, Similarities& result);

  std::vector<Block> blocks_;
  int size_ = 0;
};

}  // namespace lamina
