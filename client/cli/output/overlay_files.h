// A run's overlays, as a folder of images or as one video.
#pragma once

#include <absl/status/statusor.h>

#include <future>
#include <memory>
#include <string>

#include "lamina/client/cli/output/overlay.h"
#include "lamina/client/formats/video/video_writer.h"

namespace lamina::cli {

class OverlayFiles {
 public:
  // What `kind`, which is "images" or "video", writes in the output folder.
  static std::string Pattern(const std::string& kind);

  OverlayFiles(const formats::Path& folder, const std::string& kind, Overlay overlay);

  // The picture is written while the next is drawn, so the next call reports a failure of that.
  absl::Status Add(const formats::SourceFrame& source, const v1::FrameResult& result,
                   const v1::FrameResult* before);

  // The video gets its name only now.
  absl::Status Finish();

 private:
  absl::Status Write(const cv::Mat& picture, uint64_t id, double seconds);
  absl::Status AwaitWrite();

  formats::Path path_;
  Overlay overlay_;
  bool as_video_;
  std::unique_ptr<formats::VideoWriter> video_;
  int count_ = 0;
  double interval_seconds_ = 1 / formats::kDefaultFrameRate;
  double first_seconds_ = 0;
  std::future<absl::Status> writing_;  // Last, since it uses the others until it is destroyed.
};

}  // namespace lamina::cli
