// Pictures as an MP4 file: H.264 if FFmpeg has x264, and otherwise MPEG-4.
#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <opencv2/core/mat.hpp>

#include "lamina/client/formats/text/files.h"
#include "lamina/client/formats/video/soundtrack.h"

namespace lamina::formats {

// What colours a video's red, green and blue stand for, by their numbers in ITU-T H.273.
struct ColourTags {
  // Those of a file, as far as it states any.
  static ColourTags Of(const Path& video);

  bool high_dynamic_range() const;

  int primaries = 1;  // BT.709.
  int transfer = 1;
};

struct VideoSettings {
  // With an odd side, H.264 must keep the colours at full resolution, which not every player takes.
  cv::Size size;
  // Nearly without visible loss, at several times the work.
  bool faithful = false;
  ColourTags colours = {};
  // Its times are those of the pictures. May be null.
  std::unique_ptr<Soundtrack> sound = nullptr;
};

class VideoWriter {
 public:
  static absl::StatusOr<std::unique_ptr<VideoWriter>> Create(const Path& path,
                                                             VideoSettings settings);
  ~VideoWriter();

  // `picture` is BGR, of the settings' size. The first one's time becomes 0, and the last one is
  // shown for as long as the one before it.
  absl::Status Add(const cv::Mat& picture, double seconds);

  // The file gets its name only now. Without a picture there is none.
  absl::Status Finish();

 private:
  struct Encoder;
  explicit VideoWriter(std::unique_ptr<Encoder> encoder);

  std::unique_ptr<Encoder> encoder_;
};

}  // namespace lamina::formats
