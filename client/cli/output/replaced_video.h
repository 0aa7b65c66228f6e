// The video that `reconstruct --replace` writes.
#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <string>

#include "lamina/client/cli/input/run_input.h"
#include "lamina/client/cli/picture/replacer.h"
#include "lamina/client/formats/video/video_writer.h"

namespace lamina::cli {

class ReplacedVideo {
 public:
  static constexpr const char* kName = "replaced.mp4";

  // Reads the picture and opens the sound, but writes nothing yet.
  static absl::StatusOr<std::unique_ptr<ReplacedVideo>> Create(
      const ReconstructArguments& arguments, const RunInput& input);

  // `pixels` are empty if the frame has none, and `projected` if the result has no mesh.
  absl::Status Add(const cv::Mat& pixels, const v1::FrameResult& result, const Points& projected);

  // The video gets its name only now.
  absl::Status Finish() { return video_->Finish(); }

  // Which frames have the picture, with a newline.
  std::string Summary() const;

 private:
  ReplacedVideo(Replacer replacer, std::unique_ptr<formats::VideoWriter> video, cv::Size size);

  Replacer replacer_;
  std::unique_ptr<formats::VideoWriter> video_;
  cv::Mat shown_;  // The latest frame, or black.
  int replaced_ = 0;
  int as_filmed_ = 0;
  int repeated_ = 0;
  int dropped_ = 0;
};

}  // namespace lamina::cli
