// From a decoded picture to the image that a player would show.
#pragma once

#include <absl/status/status.h>

#include <array>
#include <opencv2/core/mat.hpp>

#include "lamina/client/formats/image/orientation.h"
#include "lamina/client/formats/video/demuxer.h"

namespace lamina::formats {

class Display {
 public:
  // As the stream and its first picture ask for. Adds a notice for whatever a user would not
  // expect.
  Display(const Demuxer& demuxer, AVFrame& first, const SourceOptions& options, Notices& notices);

  // Gives `out` the luma, and the colours if the options ask for them.
  absl::Status Show(const AVFrame& frame, SourceFrame& out);

 private:
  // Both are empty if the pixel format cannot be converted. The first may point into `frame`.
  cv::Mat Luma(const AVFrame& frame);
  cv::Mat Convert(const AVFrame& frame, AVPixelFormat format, AvPointer<SwsContext>& scaler) const;

  cv::Mat Upright(const cv::Mat& pixels) const;

  bool colour_;
  Orientation orientation_;
  double stretch_ = 1;  // Of the stored width.
  AvPointer<SwsContext> to_grey_;
  AvPointer<SwsContext> to_colour_;
};

}  // namespace lamina::formats
