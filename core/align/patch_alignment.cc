#include "lamina/core/align/patch_alignment.h"

#ifdef __AVX2__
#include <immintrin.h>
#endif

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "lamina/core/align/thresholds.h"

namespace lamina {
namespace {

// How the samples relate to a patch, after their offset and ramps are taken out.
struct Comparison {
  float energy;
  float correlation;
  Eigen::Vector2f pull;  // Their products with the gradients.
};

Comparison Compare(const PatchSamples& samples, const PatchTexture& texture) {
  // Measured from one of the samples, squares stay small enough for single precision.
  const float origin = samples[kPatchSide / 2][kPatchSide / 2];
  Lanes sum = {}, y_moment = {}, energy = {}, correlation = {}, pull_x = {}, pull_y = {};
  for (int y = 0; y < kPatchSide; ++y) {
    const Lanes row = samples[y] - origin;
    sum += row;
    y_moment += kPatchCoordinates[y] * row;
    energy += row * row;
    correlation += row * texture.values[y];
    pull_x += row * texture.gradient_x[y];
    pull_y += row * texture.gradient_y[y];
  }
  const float offset = SumLanes(sum);
  const Eigen::Vector2f ramps(SumLanes(sum * kPatchCoordinates), SumLanes(y_moment));
  return {SumLanes(energy) - offset * offset / (kPatchSide * kPatchSide) -
              ramps.squaredNorm() / kPatchMoment,
          SumLanes(correlation),
          {SumLanes(pull_x), SumLanes(pull_y)}};
}

}  // namespace

PatchWarp PatchWarp::Through(const std::array<Eigen::Vector2f, 5>& anchors) {
  PatchWarp warp;
  warp.center = anchors[0];
  for (int axis = 0; axis < 2; ++axis) {
    const Eigen::Vector2f& before = anchors[1 + 2 * axis];
    const Eigen::Vector2f& after = anchors[2 + 2 * axis];
    warp.slope.col(axis) = (after - before) / (2 * kPatchRadius);
    warp.curve.col(axis) = (after + before - 2 * warp.center) / (2 * kPatchRadius * kPatchRadius);
  }
  return warp;
}

bool PatchWarp::FitsIn(const cv::Mat1b& image) const {
  const Eigen::Array2f reach =
      kPatchRadius * (slope.cwiseAbs() + kPatchRadius * curve.cwiseAbs()).rowwise().sum().array();
  // A gather reads four pixels to use two; half a pixel more is for rounding.
  const Eigen::Array2f limit(image.cols - 3.5F, image.rows - 1.5F);
  return (center.array() - reach >= 0.5F && center.array() + reach <= limit).all();
}

PatchSamples SamplePatchPlainly(const cv::Mat1b& image, const PatchWarp& warp) {
  PatchSamples samples;
  for (int y = 0; y < kPatchSide; ++y) {
    for (int x = 0; x < kPatchSide; ++x) {
      const Eigen::Vector2f place(x - kPatchRadius, y - kPatchRadius);
      const Eigen::Vector2f pixel =
          warp.center + warp.slope * place + warp.curve * place.cwiseAbs2();
      const Eigen::Vector2i corner = pixel.cast<int>();
      const Eigen::Vector2f share = pixel - corner.cast<float>();
      const auto along = [&](const uint8_t* pair) {
        return pair[0] + share.x() * (pair[1] - pair[0]);
      };
      const float upper = along(image[corner.y()] + corner.x());
      samples[y][x] = upper + share.y() * (along(image[corner.y() + 1] + corner.x()) - upper);
    }
  }
  return samples;
}

PatchSamples SamplePatch(const cv::Mat1b& image, const PatchWarp& warp) {
#ifdef __AVX2__
  const auto middle_row = [&](int axis) {
    return warp.center[axis] +
           kPatchCoordinates * (warp.slope(axis, 0) + kPatchCoordinates * warp.curve(axis, 0));
  };
  const Lanes middle_x = middle_row(0);
  const Lanes middle_y = middle_row(1);
  const int stride = image.step;
  PatchSamples samples;
  for (int row = 0; row < kPatchSide; ++row) {
    const float t = kPatchCoordinates[row];
    const Lanes x = middle_x + t * (warp.slope(0, 1) + t * warp.curve(0, 1));
    const Lanes y = middle_y + t * (warp.slope(1, 1) + t * warp.curve(1, 1));
    const auto left = __builtin_convertvector(x, IntLanes);
    const auto top = __builtin_convertvector(y, IntLanes);
    const Lanes share_x = x - __builtin_convertvector(left, Lanes);
    const auto along = [&](const uint8_t* origin) {
      const auto quads = reinterpret_cast<IntLanes>(_mm256_i32gather_epi32(
          reinterpret_cast<const int*>(origin), reinterpret_cast<__m256i>(top * stride + left), 1));
      const auto first = __builtin_convertvector(quads & 0xff, Lanes);
      return first + share_x * (__builtin_convertvector((quads >> 8) & 0xff, Lanes) - first);
    };
    const Lanes upper = along(image.data);
    samples[row] =
        upper + (y - __builtin_convertvector(top, Lanes)) * (along(image.data + stride) - upper);
  }
  return samples;
#else
  return SamplePatchPlainly(image, warp);
#endif
}

std::optional<PatchAlignment> AlignPatch(const cv::Mat1b& image, const PatchTexture& texture,
                                         PatchWarp warp, float precision) {
  constexpr int kMostSteps = 6;
  constexpr float kLongestStep = 1.2F;  // In samples.
  using namespace thresholds::patch;
  constexpr float kLeastEnergy =
      kLeastFrameContrast * kLeastFrameContrast * kPatchSide * kPatchSide;

  for (int steps = 0; steps < kMostSteps && warp.FitsIn(image); ++steps) {
    const PatchSamples samples = SamplePatch(image, warp);
    const auto [energy, correlation, pull] = Compare(samples, texture);
    if (energy < kLeastEnergy || (steps > 0 && correlation <= 0)) break;
    const Eigen::Vector2f step = texture.inverse_hessian * pull / std::sqrt(energy);
    const float length = step.norm();
    warp.center -= warp.slope * step * std::min(1.0F, kLongestStep / length);
    if (length > precision) continue;

    const float unexplained =
        1 - correlation * correlation / energy - step.dot(pull) / std::sqrt(energy);
    if (correlation <= 0 || unexplained > kMostUnexplained) break;
    const Eigen::Matrix2f samples_per_pixel = warp.slope.inverse();
    const float scale = kIndependentSamples * (1 - unexplained) / (unexplained + kLeastUnexplained);
    return PatchAlignment{
        warp.center, scale * samples_per_pixel.transpose() * texture.hessian * samples_per_pixel,
        1 - unexplained / kMostUnexplained, MeanOf(samples)};
  }
  return std::nullopt;
}

}  // namespace lamina
