// What a patch looks like, in the form that alignment needs.
#pragma once

#include <Eigen/Core>
#include <array>
#include <cstdint>
#include <optional>

#include "lamina/core/geometry/lanes.h"

namespace lamina {

inline constexpr int kPatchSide = kLanes;
// Sample coordinates run from -kPatchRadius to kPatchRadius.
inline constexpr float kPatchRadius = (kPatchSide - 1) / 2.0F;
inline constexpr Lanes kPatchCoordinates = {-3.5F, -2.5F, -1.5F, -0.5F, 0.5F, 1.5F, 2.5F, 3.5F};
// The sum of the squares of one coordinate over a patch.
inline constexpr float kPatchMoment = kPatchSide * 42.0F;

using PatchSamples = std::array<Lanes, kPatchSide>;  // Row by row.

// Light changes the samples by a gain, an offset and a ramp. All three arrays are orthogonal to
// offsets and ramps, and the gradients to the values too, so alignment need not estimate them.
struct PatchTexture {
  PatchSamples values;  // Of length 1.
  PatchSamples gradient_x;
  PatchSamples gradient_y;
  Eigen::Matrix2f hessian;          // The gradients' products.
  Eigen::Matrix2f inverse_hessian;  // Damped, so that a patch does not slide along an edge.
};

inline float MeanOf(const PatchSamples& samples) {
  Lanes sum = {};
  for (const Lanes& row : samples) sum += row;
  return SumLanes(sum) / (kPatchSide * kPatchSide);
}

// The RMS of the samples about their best plane, in grey levels.
float ContrastOf(PatchSamples samples);

// From grey levels and their derivatives by the sample coordinates. Empty without texture.
std::optional<PatchTexture> MakePatchTexture(const PatchSamples& values,
                                             const PatchSamples& gradient_x,
                                             const PatchSamples& gradient_y);

// The patch's samples with four more on every side, row by row.
using PatchSurround = std::array<uint8_t, size_t{4} * kPatchSide * kPatchSide>;

inline constexpr float kLongestStreak = 6;

// The patch as it looks if it moves by `streak` samples, at most kLongestStreak, while the shutter
// is open. Matching a sharp patch with a streaked frame would bias its position.
std::optional<PatchTexture> StreakedTexture(const PatchSurround& surround, Eigen::Vector2f streak);

}  // namespace lamina
