// The frames of a video or of images, in any order.
#pragma once

#include <absl/status/statusor.h>

#include <mutex>

#include "lamina/client/formats/frames/frame_source.h"

namespace lamina::view {

// It reads on where it can, and otherwise opens the source again. Thread-safe.
class Footage {
 public:
  // Refuses a source that can be read only once.
  static absl::StatusOr<std::unique_ptr<Footage>> Open(std::vector<std::string> sources,
                                                       formats::SourceOptions options);

  // In BGR. Empty for a frame that is damaged, or past the end.
  cv::Mat At(int frame);

  // As the source announces it; 0 if it does not.
  int count() const { return count_; }

 private:
  Footage(std::vector<std::string> sources, formats::SourceOptions options)
      : sources_(std::move(sources)), options_(std::move(options)) {}

  const std::vector<std::string> sources_;
  formats::SourceOptions options_;
  int count_ = 0;

  std::mutex mutex_;
  std::unique_ptr<formats::FrameSource> source_;
  int latest_ = -1;  // The last frame that was read.
  cv::Mat pixels_;   // Its picture.
};

}  // namespace lamina::view
