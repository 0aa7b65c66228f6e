// The sound of a video file, to be copied unchanged into another.
#pragma once

#include <absl/status/statusor.h>

#include <memory>

#include "lamina/client/formats/text/files.h"

struct AVFormatContext;

namespace lamina::formats {

class Soundtrack {
 public:
  // Null if the file has no sound. An error says why its sound cannot be copied.
  static absl::StatusOr<std::unique_ptr<Soundtrack>> Open(const Path& video, Notices& notices);
  ~Soundtrack();

  // The rest is for VideoWriter, and returns FFmpeg's error codes. Times are seconds from the
  // file's first picture. `start` becomes time 0 of `output`, which has no header yet.
  int AddTo(AVFormatContext& output, double start);
  int CopyUntil(double seconds, AVFormatContext& output);

 private:
  struct Input;
  explicit Soundtrack(std::unique_ptr<Input> input);

  std::unique_ptr<Input> input_;
};

}  // namespace lamina::formats
