#include "lamina/core/detect/scale_space.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <opencv2/imgproc.hpp>

namespace lamina {
namespace {

// Both passes for one row at a time, which stays in the cache.
template <int kRadius>
void BlurWithRadius(const cv::Mat1f& source, float sigma, float* __restrict row,
                    cv::Mat1f& result) {
  std::array<float, kRadius + 1> taps;
  float total = -1;
  for (int i = 0; i <= kRadius; ++i) {
    taps[i] = std::exp(static_cast<float>(-i * i) / (2 * sigma * sigma));
    total += 2 * taps[i];
  }
  for (float& tap : taps) tap /= total;

  const int width = source.cols;
  for (int y = 0; y < source.rows; ++y) {
    std::array<const float*, 2 * kRadius + 1> rows;
    for (int i = 0; i <= 2 * kRadius; ++i) {
      rows[i] = source[std::clamp(y + i - kRadius, 0, source.rows - 1)];
    }
#ifndef __clang__
#pragma GCC ivdep
#endif
    for (int x = 0; x < width; ++x) {
      float sum = taps[0] * rows[kRadius][x];
      for (int i = 1; i <= kRadius; ++i) {
        sum += taps[i] * (rows[kRadius - i][x] + rows[kRadius + i][x]);
      }
      row[x] = sum;
    }
    std::fill_n(row - kRadius, kRadius, row[0]);
    std::fill_n(row + width, kRadius, row[width - 1]);
    float* __restrict output = result[y];
    for (int x = 0; x < width; ++x) {
      float sum = taps[0] * row[x];
      for (int i = 1; i <= kRadius; ++i) sum += taps[i] * (row[x - i] + row[x + i]);
      output[x] = sum;
    }
  }
}

void Blur(const cv::Mat1f& source, float sigma, std::vector<float>& row, cv::Mat1f& result) {
  constexpr int kPadding = 8;
  row.resize(source.cols + 2 * kPadding);
  result.create(source.size());
  const auto blur = sigma < 0.85F  ? BlurWithRadius<2>
                    : sigma < 1.2F ? BlurWithRadius<3>
                    : sigma < 1.5F ? BlurWithRadius<4>
                                   : BlurWithRadius<5>;
  blur(source, sigma, row.data() + kPadding, result);
}

void Decimate(const cv::Mat1f& source, cv::Mat1f& half) {
  half.create(source.size() / 2);
  for (int y = 0; y < half.rows; ++y) {
    const float* input = source[2 * y];
    float* output = half[y];
    for (int x = 0; x < half.cols; ++x) output[x] = input[2 * x];
  }
}

}  // namespace

void ScaleSpace::Build(const cv::Mat1b& image, bool enlarge) {
  first_pixel_size_ = enlarge ? 0.5F : 1;
  octave_count_ = 0;
  const int side = std::min(image.rows, image.cols) * (enlarge ? 2 : 1);
  while (side >> octave_count_ >= kKeypointSide) ++octave_count_;
  if (std::ssize(octaves_) < octave_count_) octaves_.resize(octave_count_);

  for (int octave = 0; octave < octave_count_; ++octave) {
    std::array<cv::Mat1f, kLevels>& levels = octaves_[octave];
    if (octave > 0) {
      Decimate(Level(octave - 1, kSteps), levels[0]);
    } else {
      cv::Mat1b first = enlarge ? cv::Mat1b() : image;
      if (enlarge) cv::resize(image, first, {}, 2, 2, cv::INTER_CUBIC);
      first.convertTo(levels[1], CV_32F);
      // A camera's own blur is taken to be half a pixel.
      Blur(levels[1], enlarge ? 0.6F : 0.8F, row_, levels[0]);
    }
    const float ratio = std::exp2(1.0F / kSteps);
    float sigma = kFirstSigma * std::sqrt(ratio * ratio - 1);
    for (int level = 1; level < kLevels; ++level, sigma *= ratio) {
      Blur(levels[level - 1], sigma, row_, levels[level]);
    }
  }
}

void ScaleSpace::Sample(cv::Point2f centre, const cv::Matx22f& steps, float sigma,
                        KeypointPatch& patch) const {
  const int index = std::max(0, cvRound(kSteps * std::log2(sigma / kFirstSigma / PixelSize(0))));
  const int octave = std::min(index / kSteps, octave_count_ - 1);
  const cv::Mat1f& level = Level(octave, std::min(index - octave * kSteps, kLevels - 1));
  const float zoom = 1 / PixelSize(octave);
  const cv::Matx22f step = steps * zoom;
  constexpr float kMiddle = (kKeypointSide - 1) / 2.0F;
  const cv::Vec2f first = cv::Vec2f(centre.x - origin(), centre.y - origin()) * zoom -
                          step * cv::Vec2f(kMiddle, kMiddle);

  // Three loops, so that all but the loads are vectorised.
  constexpr int kCount = kKeypointSide * kKeypointSide;
  const auto right = static_cast<float>(level.cols - 1.01);
  const auto bottom = static_cast<float>(level.rows - 1.01);
  const int width = level.cols;
  std::array<int, kCount> offsets;
  KeypointPatch across;
  KeypointPatch down;
  for (int i = 0; i < kCount; ++i) {
    const int whole_row = i / kKeypointSide;
    const auto row = static_cast<float>(whole_row);
    const auto column = static_cast<float>(i - whole_row * kKeypointSide);
    float x = first[0] + step.val[0] * column + step.val[1] * row;
    float y = first[1] + step.val[2] * column + step.val[3] * row;
    x = x > 0 ? x : 0;
    y = y > 0 ? y : 0;
    x = x < right ? x : right;
    y = y < bottom ? y : bottom;
    offsets[i] = static_cast<int>(y) * width + static_cast<int>(x);
    across[i] = x - static_cast<float>(static_cast<int>(x));
    down[i] = y - static_cast<float>(static_cast<int>(y));
  }
  std::array<float, 2 * kCount> above;
  std::array<float, 2 * kCount> below;
  const float* const pixels = level[0];
  for (int i = 0; i < kCount; ++i) {
    std::memcpy(&above[2 * i], pixels + offsets[i], 2 * sizeof(float));
    std::memcpy(&below[2 * i], pixels + offsets[i] + width, 2 * sizeof(float));
  }
  for (int i = 0; i < kCount; ++i) {
    const float left = above[2 * i] + down[i] * (below[2 * i] - above[2 * i]);
    const float next = above[2 * i + 1] + down[i] * (below[2 * i + 1] - above[2 * i + 1]);
    patch[i] = left + across[i] * (next - left);
  }
}

}  // namespace lamina
