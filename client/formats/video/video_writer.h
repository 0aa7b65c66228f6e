// Pictures as an MP4 file that any player shows.
#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <opencv2/core/mat.hpp>

#include "lamina/client/formats/text/files.h"

namespace lamina::formats {

class VideoWriter {
 public:
  // H.264 if FFmpeg has x264, and otherwise MPEG-4. Both sides of `size` must be even.
  static absl::StatusOr<std::unique_ptr<VideoWriter>> Create(const Path& path, cv::Size size,
                                                             double frame_rate);
  ~VideoWriter();

  // `picture` is BGR, of that size.
  absl::Status Add(const cv::Mat& picture);

  // The file gets its name only now.
  absl::Status Finish();

 private:
  struct Encoder;
  explicit VideoWriter(std::unique_ptr<Encoder> encoder);

  std::unique_ptr<Encoder> encoder_;
};

}  // namespace lamina::formats
