// Everything that goes into a run: the session to create, and the frames to send.
#pragma once

#include <absl/status/statusor.h>

#include <deque>
#include <memory>
#include <optional>

#include <functional>
#include "lamina/client/cli/input/surface_input.h"
#include "lamina/client/formats/frames/frame_source.h"

namespace lamina::cli {

class RunInput {
 public:
  // Reads everything but the frames, of which it looks at the first to learn their size.
  static absl::StatusOr<RunInput> Load(const InputArguments& arguments);

  const Surface& surface() const { return surface_; }
  // Its focal length may be open, or a guess.
  const Camera& camera() const { return camera_; }
  bool estimates_focal() const;
  const v1::CreateSessionRequest& request() const { return request_; }

  // As in formats::FrameSource.
  absl::StatusOr<std::optional<formats::SourceFrame>> Next();
  int count() const { return std::min(source_->count(), remaining_); }
  bool live() const { return source_->live(); }

  // The same frames from their start; null for a source that can be read only once.
  absl::StatusOr<std::unique_ptr<formats::FrameSource>> OpenAgain() const;
  int max_frames() const { return max_frames_; }

 private:
  absl::StatusOr<ImageSize> PeekSize();
  absl::Status ChooseCamera(const CameraArguments& arguments, std::optional<ImageSize> size);

  Surface surface_;
  Camera camera_;
  v1::CreateSessionRequest request_;
  std::unique_ptr<formats::FrameSource> source_;
  std::deque<formats::SourceFrame> peeked_;
  std::function<absl::StatusOr<std::unique_ptr<formats::FrameSource>>()> open_again_;
  int max_frames_ = 0;
  int remaining_ = 0;
};

}  // namespace lamina::cli
