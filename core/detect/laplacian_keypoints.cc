#include "lamina/core/detect/laplacian_keypoints.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <numbers>
#include <opencv2/core/hal/hal.hpp>
#include <optional>
#include <tuple>

#include "lamina/core/detect/thresholds.h"

namespace lamina {
namespace {

using thresholds::keypoint::kLargestCurvatureRatio;
using thresholds::keypoint::kLeastResponse;

constexpr int kBorder = 2;

struct Blob {
  Keypoint keypoint;
  float strength = 0;
  int octave = 0;
  int level = 0;
  int turn = 0;
};

// The differences of an octave's successive levels, for its last three rows.
class LaplacianRows {
 public:
  LaplacianRows(const ScaleSpace& space, int octave)
      : space_(space), octave_(octave), rows_(3 * kLayers, space.Level(octave, 0).cols) {}

  void MoveBottomTo(int y) {
    std::rotate(order_.begin(), order_.begin() + 1, order_.end());
    for (int layer = 0; layer < kLayers; ++layer) {
      const float* sharp = space_.Level(octave_, layer)[y];
      std::transform(sharp, sharp + rows_.cols, space_.Level(octave_, layer + 1)[y],
                     rows_[3 * layer + order_[2]], std::minus());
    }
  }

  // `dy` counts from the middle row.
  const float* Row(int layer, int dy) const { return rows_[3 * layer + order_[dy + 1]]; }

 private:
  static constexpr int kLayers = ScaleSpace::kLevels - 1;
  const ScaleSpace& space_;
  int octave_;
  cv::Mat1f rows_;
  std::array<int, 3> order_ = {0, 1, 2};
};

// Locates an extremum between pixels and levels; empty if it lies on an edge.
std::optional<Blob> RefineBlob(const ScaleSpace& space, const LaplacianRows& rows, int octave,
                               int level, int x, int y) {
  const float sign = rows.Row(level, 0)[x] > 0 ? 1 : -1;
  const auto value = [&](int ds, int dy, int dx) {
    return sign * rows.Row(level + ds, dy)[x + dx];
  };
  const float peak = value(0, 0, 0);
  const float finer = value(-1, 0, 0);
  const float coarser = value(1, 0, 0);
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
  return Blob{keypoint, std::sqrt(determinant), octave, level};
}

// An extremum beats its eight neighbours in the layer, and the one on each side in scale.
void MarkExtrema(const LaplacianRows& rows, int layer, int width, uint8_t* __restrict marks) {
  const float* above = rows.Row(layer, -1);
  const float* row = rows.Row(layer, 0);
  const float* below = rows.Row(layer, 1);
  const float* finer = rows.Row(layer - 1, 0);
  const float* coarser = rows.Row(layer + 1, 0);
  const auto higher = [](float a, float b) { return a > b ? a : b; };
  const auto lower = [](float a, float b) { return a < b ? a : b; };
  for (int x = 1; x < width - 1; ++x) {
    const auto over_neighbours = [&](const auto& pick, float start) {
      return pick(pick(pick(pick(above[x - 1], above[x]), pick(above[x + 1], row[x - 1])),
                       pick(pick(row[x + 1], below[x - 1]), pick(below[x], below[x + 1]))),
                  pick(pick(finer[x], coarser[x]), start));
    };
    marks[x] = static_cast<uint8_t>(row[x] > over_neighbours(higher, kLeastResponse)) |
               static_cast<uint8_t>(row[x] < over_neighbours(lower, -kLeastResponse));
  }
}

void AddBlobsOfOctave(const ScaleSpace& space, int octave, std::vector<Blob>& blobs) {
  const cv::Size size = space.Level(octave, 0).size();
  LaplacianRows rows(space, octave);
  rows.MoveBottomTo(kBorder - 1);
  rows.MoveBottomTo(kBorder);
  std::vector<uint8_t> marks(size.width);
  for (int y = kBorder; y < size.height - kBorder; ++y) {
    rows.MoveBottomTo(y + 1);
    for (int level = 1; level <= ScaleSpace::kSteps; ++level) {
      MarkExtrema(rows, level, size.width, marks.data());
      for (int x = kBorder;; ++x) {
        const void* mark = std::memchr(&marks[x], 1, size.width - kBorder - x);
        if (mark == nullptr) break;
        x = static_cast<int>(static_cast<const uint8_t*>(mark) - marks.data());
        if (const auto blob = RefineBlob(space, rows, octave, level, x, y)) blobs.push_back(*blob);
      }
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

// From a square of the blob's own level, which needs no resampling.
std::array<float, kDirections> HistogramOfDirections(const ScaleSpace& space, const Blob& blob) {
  constexpr int kSide = kKeypointSide - 2;
  constexpr int kCount = kSide * kSide;
  const cv::Mat1f& level = space.Level(blob.octave, blob.level);
  const float pixel_size = space.PixelSize(blob.octave);
  const float radius = 5.5F * blob.keypoint.size / pixel_size;
  const auto place = [&](float centre, int size, std::array<float, kSide>& window) {
    centre = (centre - space.origin()) / pixel_size;
    const int first = std::clamp(cvRound(centre - 7.5F), 1, size - 1 - kSide);
    for (int i = 0; i < kSide; ++i) {
      const float distance = (static_cast<float>(first + i) - centre) / radius;
      const float bell = std::max(0.0F, 1 - distance * distance);
      window[i] = bell * bell * bell;
    }
    return first;
  };
  std::array<float, kSide> across;
  std::array<float, kSide> down;
  const int left = place(blob.keypoint.pixel.x, level.cols, across);
  const int top = place(blob.keypoint.pixel.y, level.rows, down);
  std::array<float, kCount> dx;
  std::array<float, kCount> dy;
  for (int y = 0; y < kSide; ++y) {
    const float* row = level[top + y] + left;
    for (int x = 0; x < kSide; ++x) {
      dx[y * kSide + x] = (row[x + 1] - row[x - 1]) * across[x] * down[y];
      dy[y * kSide + x] = (row[x + level.cols] - row[x - level.cols]) * across[x] * down[y];
    }
  }
  std::array<float, kCount> degrees;
  cv::hal::fastAtan32f(dy.data(), dx.data(), degrees.data(), kCount, true);
  std::array<float, kCount> weights;
  std::array<int, kCount> bins;
  for (int i = 0; i < kCount; ++i) {
    weights[i] = std::sqrt(dx[i] * dx[i] + dy[i] * dy[i]);
    bins[i] = static_cast<int>(degrees[i] * (kDirections / 360.0F)) & (kDirections - 1);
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

void AddOriented(const ScaleSpace& space, const Blob& blob, bool every_direction,
                 std::vector<Keypoint>& keypoints) {
  const std::array<float, kDirections> histogram = HistogramOfDirections(space, blob);
  Keypoint keypoint = blob.keypoint;
  const float least =
      *std::max_element(histogram.begin(), histogram.end()) * (every_direction ? 0.75F : 1);
  for (int bin = 0; bin < kDirections; ++bin) {
    const float before = histogram[(bin + kDirections - 1) % kDirections];
    const float after = histogram[(bin + 1) % kDirections];
    const float peak = histogram[bin];
    if (peak < least || peak <= before || peak < after) continue;
    const float between = (after - before) / (2 * (2 * peak - before - after));
    keypoint.angle =
        (static_cast<float>(bin) + 0.5F + between) * (2 * std::numbers::pi_v<float> / kDirections);
    keypoints.push_back(keypoint);
  }
}

}  // namespace

std::vector<Keypoint> FindLaplacianKeypoints(const ScaleSpace& space,
                                             const KeypointOptions& options) {
  std::vector<Keypoint> keypoints;
  std::vector<Blob> blobs;
  for (int octave = 0; octave < space.octave_count(); ++octave) {
    AddBlobsOfOctave(space, octave, blobs);
    if (!options.per_octave && octave + 1 < space.octave_count()) continue;
    if (!options.mask.empty()) {
      std::erase_if(blobs, [&](const Blob& blob) {
        return options.mask(cvRound(blob.keypoint.pixel.y), cvRound(blob.keypoint.pixel.x)) == 0;
      });
    }
    KeepStrongestInTurns(
        blobs, static_cast<cv::Size2f>(space.Level(0, 0).size()) * space.PixelSize(0), options);
    // Neighbours in memory are described together.
    std::sort(blobs.begin(), blobs.end(), [](const Blob& a, const Blob& b) {
      return std::tie(a.octave, a.keypoint.pixel.y) < std::tie(b.octave, b.keypoint.pixel.y);
    });
    for (const Blob& blob : blobs) {
      AddOriented(space, blob, options.every_direction, keypoints);
    }
    blobs.clear();
  }
  return keypoints;
}

}  // namespace lamina
