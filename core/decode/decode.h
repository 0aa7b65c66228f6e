// Any ImageView to 8-bit grey, doing no more work than the caller's region and reduction need.
#pragma once

#include <absl/status/statusor.h>

#include <Eigen/Core>
#include <cstdint>
#include <opencv2/core.hpp>
#include <optional>
#include <vector>

#include "lamina/core/vision/image.h"

namespace lamina {

// Larger images are refused, whatever lower limit a server sets.
inline constexpr int64_t kMaxImagePixels = int64_t{1} << 28;

struct DecodeOptions {
  // 1, 2, 4 or 8: a decoded pixel is the mean of a square of this side.
  int reduction = 1;
  // In full-frame pixels. It is clipped to the frame, and the result may cover a little more.
  std::optional<cv::Rect> region = std::nullopt;
};

// A reduced part of a frame. Pixel (0, 0) is the centre of the top-left pixel, here as there.
struct GreyImage {
  // Does not own its memory, which is the buffer's or the source's; do not write to it. It may have
  // a stride, and is empty if the region misses the frame.
  cv::Mat1b pixels;
  cv::Point origin;  // The first full-frame pixel that pixels(0, 0) covers.
  int reduction = 1;
  ImageSize full_size;

  Eigen::Vector2d FromFull(const Eigen::Vector2d& full) const {
    return {(full.x() - origin.x + 0.5) / reduction - 0.5,
            (full.y() - origin.y + 0.5) / reduction - 0.5};
  }
  Eigen::Vector2d ToFull(const Eigen::Vector2d& pixel) const {
    return {(pixel.x() + 0.5) * reduction - 0.5 + origin.x,
            (pixel.y() + 0.5) * reduction - 0.5 + origin.y};
  }
};

// `buffer` only grows, so reusing it saves allocations. Raw grey without reduction is not copied.
// Alpha is ignored. A file that is cut short is an error even if the region is whole. An image with
// a part is given as it is, whatever the options.
absl::StatusOr<GreyImage> DecodeGrey(const ImageView& image, const DecodeOptions& options,
                                     std::vector<uint8_t>& buffer);

}  // namespace lamina
