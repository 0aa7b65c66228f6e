// A frame, decoded no further than is asked for and halved on demand.
#pragma once

#include <absl/status/status.h>

#include <array>
#include <vector>

#include "lamina/core/decode/decode.h"

namespace lamina {

// Holds its memory from one frame to the next.
class FramePyramid {
 public:
  // Decodes nothing. `image`'s bytes must outlive their use here.
  void Reset(const ImageView& image);

  // Decodes unless what it has is as fine and covers the region.
  absl::Status Decode(const DecodeOptions& options);

  // The frame shows no detail finer than this many full-frame pixels.
  int least_reduction() const { return image_.part ? image_.part->reduction : 1; }

  // The finest octave whose pixels are at least half of `size` full-frame pixels wide.
  const GreyImage& OctaveFor(float size);

 private:
  static constexpr int kOctaves = 8;

  ImageView image_;
  std::optional<DecodeOptions> decoded_;
  std::array<GreyImage, kOctaves> octaves_;
  std::array<std::vector<uint8_t>, kOctaves> buffers_;
  int octave_count_ = 0;
};

}  // namespace lamina
