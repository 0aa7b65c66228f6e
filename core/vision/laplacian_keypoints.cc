#include "lamina/core/vision/laplacian_keypoints.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <numbers>
#include <opencv2/core/hal/hal.hpp>
#include <optional>

namespace lamina {
namespace {

// In grey levels of the difference of two levels; a camera's noise stays under it.
constexpr float kLeastContrast = 0.4F;
// Of the two principal curvatures; beyond it a blob is an edge, and slides along itself.
constexpr float kLargestCurvatureRatio = 12;
constexpr int kBorder = 2;

struct Blob {
  Keypoint keypoint;
  float strength = 0;
  int octave = 0;
  int turn = 0;
};

// Tests an extremum within its level against the levels beside it, and locates it between pixels.
std::optional<Blob> RefineBlob(const ScaleSpace& space, int octave, int level, int x, int y) {
  const int width = space.Level(octave, 0).cols;
  std::array<const float*, 4> at;
  for (int i = 0; i < 4; ++i) at[i] = &space.Level(octave, level - 1 + i)(y, x);
  const float sign = *at[1] > *at[2] ? 1 : -1;
  const auto value = [&](int ds, int dy, int dx) {
    return sign * (at[ds + 1][dy * width + dx] - at[ds + 2][dy * width + dx]);
  };
  const float peak = value(0, 0, 0);
  const float finer = value(-1, 0, 0);
  const float coarser = value(1, 0, 0);
  if (finer >= peak || coarser > peak) return std::nullopt;

  const float xx = value(0, 0, 1) + value(0, 0, -1) - 2 * peak;
  const float yy = value(0, 1, 0) + value(0, -1, 0) - 2 * peak;
  const float xy = (value(0, 1, 1) + value(0, -1, -1) - value(0, 1, -1) - value(0, -1, 1)) / 4;
  const float determinant = xx * yy - xy * xy;
  constexpr float kRatio = kLargestCurvatureRatio;
  if (!(determinant * (kRatio + 1) * (kRatio + 1) > kRatio * (xx + yy) * (xx + yy))) {
    return std::nullopt;
  }
  const float slope_x = (value(0, 0, 1) - value(0, 0, -1)) / 2;
  const float slope_y = (value(0, 1, 0) - value(0, -1, 0)) / 2;
  const cv::Point2f shift(std::clamp((xy * slope_y - yy * slope_x) / determinant, -1.0F, 1.0F),
                          std::clamp((xy * slope_x - xx * slope_y) / determinant, -1.0F, 1.0F));
  const float between = (coarser - finer) / (2 * (2 * peak - finer - coarser));
  const float pixel_size = space.PixelSize(octave);
  const Keypoint keypoint = {
      .pixel = (cv::Point2f(cv::Point(x, y)) + shift) * pixel_size +
               cv::Point2f(space.origin(), space.origin()),
      .size = pixel_size * ScaleSpace::kFirstSigma *
              std::exp2((static_cast<float>(level) + between) / ScaleSpace::kSteps),
      .bright = sign > 0};
  return Blob{keypoint, std::sqrt(determinant), octave};
}

void MarkExtrema(const float* __restrict above, const float* __restrict row,
                 const float* __restrict below, int width, uint8_t* __restrict marks) {
  const auto higher = [](float a, float b) { return a > b ? a : b; };
  const auto lower = [](float a, float b) { return a < b ? a : b; };
  for (int x = kBorder; x < width - kBorder; ++x) {
    const auto over_neighbours = [&](const auto& pick, float start) {
      return pick(pick(pick(pick(above[x - 1], above[x]), pick(above[x + 1], row[x - 1])),
                       pick(pick(row[x + 1], below[x - 1]), pick(below[x], below[x + 1]))),
                  start);
    };
    marks[x] = static_cast<uint8_t>(row[x] > over_neighbours(higher, kLeastContrast)) |
               static_cast<uint8_t>(row[x] < over_neighbours(lower, -kLeastContrast));
  }
}

void AddBlobsOfLevel(const ScaleSpace& space, int octave, int level, std::vector<Blob>& blobs) {
  const cv::Mat1f& sharp = space.Level(octave, level);
  const cv::Mat1f& soft = space.Level(octave, level + 1);
  const int width = sharp.cols;
  cv::Mat1f rows(3, width);  // The last three of the difference.
  std::vector<uint8_t> marks(width, 0);
  for (int y = kBorder - 1; y <= sharp.rows - kBorder; ++y) {
    std::transform(sharp[y], sharp[y] + width, soft[y], rows[y % 3], std::minus());
    if (y <= kBorder) continue;
    MarkExtrema(rows[(y - 2) % 3], rows[(y - 1) % 3], rows[y % 3], width, marks.data());
    const uint8_t* mark = marks.data();
    const uint8_t* const end = mark + width;
    while ((mark = static_cast<const uint8_t*>(std::memchr(mark + 1, 1, end - mark - 1)))) {
      const int x = static_cast<int>(mark - marks.data());
      if (const auto blob = RefineBlob(space, octave, level, x, y - 1)) blobs.push_back(*blob);
    }
  }
}

void KeepStrongestInTurns(std::vector<Blob>& blobs, cv::Size2f size,
                          const KeypointOptions& options) {
  if (std::ssize(blobs) <= options.max_count) return;
  std::sort(blobs.begin(), blobs.end(),
            [](const Blob& a, const Blob& b) { return a.strength > b.strength; });
  const float side = std::sqrt(size.area() / static_cast<float>(options.cells));
  cv::Mat1i taken = cv::Mat1i::zeros(cvCeil(size.height / side) + 1, cvCeil(size.width / side) + 1);
  for (Blob& blob : blobs) {
    const cv::Point2f cell = blob.keypoint.pixel / side;
    blob.turn = taken(static_cast<int>(cell.y), static_cast<int>(cell.x))++;
  }
  std::stable_sort(blobs.begin(), blobs.end(),
                   [](const Blob& a, const Blob& b) { return a.turn < b.turn; });
  blobs.resize(options.max_count);
}

constexpr int kDirections = 32;

std::array<float, kDirections> HistogramOfDirections(const ScaleSpace& space,
                                                     const Keypoint& keypoint) {
  constexpr int kSide = kPatchSide - 2;
  constexpr int kCount = kSide * kSide;
  static const std::array<float, kCount> kWindow = [] {
    std::array<float, kCount> window;
    for (int i = 0; i < kCount; ++i) {
      const int row = i / kSide;
      const double radius = std::hypot(i % kSide - 7.5, row - 7.5);
      window[i] = static_cast<float>(std::exp(-radius * radius / (2 * 3.3 * 3.3)));
    }
    return window;
  }();
  KeypointPatch patch;
  space.Sample(keypoint.pixel, cv::Matx22f::eye() * (0.6F * keypoint.size), keypoint.size, patch);
  std::array<float, kCount> dx;
  std::array<float, kCount> dy;
  for (int y = 0; y < kSide; ++y) {
    const float* row = &patch[(y + 1) * kPatchSide + 1];
    for (int x = 0; x < kSide; ++x) {
      dx[y * kSide + x] = row[x + 1] - row[x - 1];
      dy[y * kSide + x] = row[x + kPatchSide] - row[x - kPatchSide];
    }
  }
  std::array<float, kCount> degrees;
  cv::hal::fastAtan32f(dy.data(), dx.data(), degrees.data(), kCount, true);
  std::array<float, kCount> weights;
  std::array<int, kCount> bins;
  for (int i = 0; i < kCount; ++i) {
    weights[i] = kWindow[i] * std::sqrt(dx[i] * dx[i] + dy[i] * dy[i]);
    bins[i] = static_cast<int>(degrees[i] * (kDirections / 360.0F) + 0.5F) & (kDirections - 1);
  }
  // Neighbours tend to share a bin; separate sums keep them from waiting for one another.
  std::array<std::array<float, kDirections>, 4> sums = {};
  for (int i = 0; i < kCount; ++i) sums[i % 4][bins[i]] += weights[i];
  constexpr std::array<float, 7> kSmoothing = {1, 4, 8, 10, 8, 4, 1};
  std::array<float, kDirections + 6> wrapped;
  for (int i = 0; i < kDirections + 6; ++i) {
    const int bin = (i + kDirections - 3) % kDirections;
    wrapped[i] = sums[0][bin] + sums[1][bin] + sums[2][bin] + sums[3][bin];
  }
  std::array<float, kDirections> histogram = {};
  for (int tap = 0; tap < 7; ++tap) {
    for (int i = 0; i < kDirections; ++i) histogram[i] += kSmoothing[tap] * wrapped[i + tap];
  }
  return histogram;
}

void AddOriented(const ScaleSpace& space, Keypoint keypoint, bool every_direction,
                 std::vector<Keypoint>& keypoints) {
  const std::array<float, kDirections> histogram = HistogramOfDirections(space, keypoint);
  const float least =
      *std::max_element(histogram.begin(), histogram.end()) * (every_direction ? 0.75F : 1);
  for (int bin = 0; bin < kDirections; ++bin) {
    const float before = histogram[(bin + kDirections - 1) % kDirections];
    const float after = histogram[(bin + 1) % kDirections];
    const float peak = histogram[bin];
    if (peak < least || peak <= before || peak < after) continue;
    const float between = (after - before) / (2 * (2 * peak - before - after));
    keypoint.angle =
        (static_cast<float>(bin) + between) * (2 * std::numbers::pi_v<float> / kDirections);
    keypoints.push_back(keypoint);
  }
}

}  // namespace

std::vector<Keypoint> FindLaplacianKeypoints(const ScaleSpace& space,
                                             const KeypointOptions& options) {
  std::vector<Keypoint> keypoints;
  std::vector<Blob> blobs;
  for (int octave = 0; octave < space.octave_count(); ++octave) {
    for (int level = 1; level <= ScaleSpace::kSteps; ++level) {
      AddBlobsOfLevel(space, octave, level, blobs);
    }
    if (!options.per_octave && octave + 1 < space.octave_count()) continue;
    if (!options.mask.empty()) {
      std::erase_if(blobs, [&](const Blob& blob) {
        return options.mask(cv::Point(blob.keypoint.pixel)) == 0;
      });
    }
    KeepStrongestInTurns(blobs, cv::Size2f(space.Level(0, 0).size()) * space.PixelSize(0), options);
    // Neighbours in memory are described together.
    std::sort(blobs.begin(), blobs.end(), [](const Blob& a, const Blob& b) {
      return std::tie(a.octave, a.keypoint.pixel.y) < std::tie(b.octave, b.keypoint.pixel.y);
    });
    for (const Blob& blob : blobs) {
      AddOriented(space, blob.keypoint, options.every_direction, keypoints);
    }
    blobs.clear();
  }
  return keypoints;
}

}  // namespace lamina
