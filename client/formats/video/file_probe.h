// Opens a video file for what it says about its streams.
#pragma once

#include <absl/status/statusor.h>

#include "lamina/client/formats/text/files.h"
#include "lamina/client/formats/video/libav.h"
#include "lamina/core/geometry/status.h"

namespace lamina::formats {

struct ProbedFile {
  AvPointer<AVFormatContext> format;
  const AVStream* pictures = nullptr;
};

inline absl::StatusOr<ProbedFile> ProbeVideoFile(const Path& video) {
  SetUpLibav();
  AVFormatContext* format = nullptr;
  const int error =
      avformat_open_input(&format, ("file:" + video.string()).c_str(), nullptr, nullptr);
  if (error < 0) return InvalidArgument(AvMessage(error));
  ProbedFile file{AvPointer<AVFormatContext>(format)};
  avformat_find_stream_info(format, nullptr);
  const int index = av_find_best_stream(format, AVMEDIA_TYPE_VIDEO, -1, -1, nullptr, 0);
  if (index < 0) return InvalidArgument(AvMessage(index));
  file.pictures = format->streams[index];
  return file;
}

}  // namespace lamina::formats
