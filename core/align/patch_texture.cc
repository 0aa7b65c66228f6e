#include "lamina/core/align/patch_texture.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "lamina/core/align/thresholds.h"

namespace lamina {
namespace {

float DotOf(const PatchSamples& a, const PatchSamples& b) {
  Lanes sum = {};
  for (int y = 0; y < kPatchSide; ++y) sum += a[y] * b[y];
  return SumLanes(sum);
}

void RemoveOffsetAndRamps(PatchSamples& samples) {
  Lanes sum = {};
  Lanes y_moment = {};
  for (int y = 0; y < kPatchSide; ++y) {
    sum += samples[y];
    y_moment += kPatchCoordinates[y] * samples[y];
  }
  const Lanes middle_row = SumLanes(sum) / (kPatchSide * kPatchSide) +
                           SumLanes(sum * kPatchCoordinates) / kPatchMoment * kPatchCoordinates;
  const float y_slope = SumLanes(y_moment) / kPatchMoment;
  for (int y = 0; y < kPatchSide; ++y) samples[y] -= middle_row + y_slope * kPatchCoordinates[y];
}

}  // namespace

float ContrastOf(PatchSamples samples) {
  RemoveOffsetAndRamps(samples);
  return std::sqrt(DotOf(samples, samples)) / kPatchSide;
}

std::optional<PatchTexture> MakePatchTexture(const PatchSamples& values,
                                             const PatchSamples& gradient_x,
                                             const PatchSamples& gradient_y) {
  constexpr float kDampingShare = 0.03F;
  PatchTexture texture{values, gradient_x, gradient_y, {}, {}};
  RemoveOffsetAndRamps(texture.values);
  const float length = std::sqrt(DotOf(texture.values, texture.values));
  if (length < thresholds::patch::kLeastTemplateContrast * kPatchSide) return std::nullopt;
  const float scale = 1 / length;
  for (Lanes& row : texture.values) row *= scale;
  for (PatchSamples* gradient : {&texture.gradient_x, &texture.gradient_y}) {
    RemoveOffsetAndRamps(*gradient);
    const float gain = DotOf(*gradient, texture.values);
    for (int y = 0; y < kPatchSide; ++y) {
      (*gradient)[y] = scale * ((*gradient)[y] - gain * texture.values[y]);
    }
  }
  const float mixed = DotOf(texture.gradient_x, texture.gradient_y);
  texture.hessian << DotOf(texture.gradient_x, texture.gradient_x), mixed, mixed,
      DotOf(texture.gradient_y, texture.gradient_y);
  const float damping = kDampingShare * texture.hessian.trace();
  if (damping < 1e-4F) return std::nullopt;
  texture.inverse_hessian = (texture.hessian + damping * Eigen::Matrix2f::Identity()).inverse();
  return texture;
}

std::optional<PatchTexture> StreakedTexture(const PatchSurround& surround, Eigen::Vector2f streak) {
  constexpr int kSide = 2 * kPatchSide;
  constexpr int kReach = kLongestStreak / 2;
  constexpr int kSteps = 8;
  streak *= std::min(1.0F, kLongestStreak / streak.norm());
  float kernel[2 * kReach + 1][2 * kReach + 1] = {};
  for (int step = 0; step < kSteps; ++step) {
    const Eigen::Array2f place = kReach + ((step + 0.5F) / kSteps - 0.5F) * streak.array();
    const Eigen::Array2i corner = place.cast<int>();
    const Eigen::Array2f share = place - corner.cast<float>();
    for (int k = 0; k < 4; ++k) {
      kernel[corner.y() + k / 2][corner.x() + k % 2] += (k % 2 != 0 ? share.x() : 1 - share.x()) *
                                                        (k / 2 != 0 ? share.y() : 1 - share.y()) /
                                                        kSteps;
    }
  }

  float source[kSide * kSide];
  std::copy(surround.begin(), surround.end(), source);
  // The patch with a row above and below, and its derivative along the rows.
  Lanes rows[kPatchSide + 2] = {};
  PatchSamples gradient_x = {};
  for (int ky = 0; ky <= 2 * kReach; ++ky) {
    for (int kx = 0; kx <= 2 * kReach; ++kx) {
      const float weight = kernel[ky][kx];
      if (weight == 0) continue;
      const float* first = source + ky * kSide + kx + 1;
      for (int y = 0; y < kPatchSide + 2; ++y) rows[y] += weight * LoadLanes(first + y * kSide);
      for (int y = 0; y < kPatchSide; ++y) {
        const float* row = first + (y + 1) * kSide;
        gradient_x[y] += weight / 2 * (LoadLanes(row + 1) - LoadLanes(row - 1));
      }
    }
  }
  PatchSamples values;
  PatchSamples gradient_y;
  for (int y = 0; y < kPatchSide; ++y) {
    values[y] = rows[y + 1];
    gradient_y[y] = (rows[y + 2] - rows[y]) / 2;
  }
  return MakePatchTexture(values, gradient_x, gradient_y);
}

}  // namespace lamina
