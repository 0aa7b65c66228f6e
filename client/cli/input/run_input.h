// Everything that goes into a run: the session to create, and the frames to send.
#pragma once

#include <absl/status/statusor.h>

#include <deque>
#include <memory>
#include <optional>

#include "lamina/client/cli/input/surface_input.h"
#include "lamina/client/formats/frames/frame_source.h"

namespace lamina::cli {

class RunInput {
 public:
  // Reads everything but the frames, of which it looks at the first to learn their size.
  static absl::StatusOr<RunInput> Load(const InputArguments& arguments);

  const Surface& surface() const { return surface_; }
  const Camera& camera() const { return camera_; }
  const v1::CreateSessionRequest& request() const { return request_; }

  // As in formats::FrameSource.
  absl::StatusOr<std::optional<formats::SourceFrame>> Next();
  int count() const { return std::min(source_->count(), remaining_); }
  bool live() const { return source_->live(); }
  std::optional<double> focal_length_35mm() const { return source_->focal_length_35mm(); }

 private:
  absl::StatusOr<ImageSize> PeekSize();

  Surface surface_;
  Camera camera_;
  v1::CreateSessionRequest request_;
  std::unique_ptr<formats::FrameSource> source_;
  std::deque<formats::SourceFrame> peeked_;
  int remaining_ = 0;
};

}  // namespace lamina::cli
