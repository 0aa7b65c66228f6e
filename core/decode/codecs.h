// The formats behind decode.h. Internal to core/decode.
#pragma once

#include <absl/status/statusor.h>

#include <cstdint>
#include <opencv2/core.hpp>
#include <span>
#include <vector>

#include "lamina/core/decode/decode.h"

namespace lamina {

// `region` is not empty, lies inside the frame and starts at multiples of `reduction`.
struct DecodeJob {
  cv::Rect region;
  int reduction;
  std::vector<uint8_t>& buffer;

  cv::Size ReducedSize() const {
    return {(region.width + reduction - 1) / reduction,
            (region.height + reduction - 1) / reduction};
  }

  // Grows the buffer if need be.
  cv::Mat1b Allocate(cv::Size size) const {
    if (std::ssize(buffer) < size.area()) buffer.resize(size.area());
    return {size.height, size.width, buffer.data()};
  }
};

absl::StatusOr<ImageSize> ReadJpegSize(std::span<const uint8_t> bytes);
absl::StatusOr<GreyImage> DecodeJpeg(std::span<const uint8_t> bytes, const DecodeJob& job);

absl::StatusOr<ImageSize> ReadPngSize(std::span<const uint8_t> bytes);
absl::StatusOr<GreyImage> DecodePng(std::span<const uint8_t> bytes, const DecodeJob& job);

// Turns the rows of a job's region, given from the top, to grey and reduces them.
class RowReducer {
 public:
  RowReducer(const DecodeJob& job, ImageFormat format);

  // `row` points at the frame's first column.
  void Add(const uint8_t* row);

  GreyImage Result() const { return {pixels_, region_.tl(), reduction_, {}}; }

 private:
  cv::Rect region_;
  int reduction_;
  ImageFormat format_;
  cv::Mat1b pixels_;
  cv::Mat1b grey_row_;
  std::vector<uint16_t> column_sums_;
  int rows_added_ = 0;
};

}  // namespace lamina
