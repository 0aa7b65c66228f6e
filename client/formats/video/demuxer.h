// The packets of the video in a file, a webcam or a stream.
#pragma once

#include <absl/status/statusor.h>

#include <chrono>
#include <memory>
#include <optional>
#include <string>

#include "lamina/client/formats/frames/frame_source.h"
#include "lamina/client/formats/video/libav.h"

namespace lamina::formats {

struct VideoLocation {
  enum class Kind { kFile, kWebcam, kUrl };

  static VideoLocation Of(const std::string& source);

  Kind kind;
  std::string address;
  std::string name;  // For messages, so without the password that a camera's URL often holds.
};

class Demuxer {
 public:
  // An error gives only the cause. `options` must outlive the result.
  static absl::StatusOr<std::unique_ptr<Demuxer>> Open(const VideoLocation& location,
                                                       const SourceOptions& options);

  // Null at the end. An error means that a camera or URL has stalled or broken off; damage in a
  // file is passed over.
  absl::StatusOr<AvPointer<AVPacket>> Read();

  // Whether the container was found damaged since the last call, so that packets may be missing.
  bool TakeDamage() { return std::exchange(damaged_, false); }

  AVFormatContext& format() const { return *format_; }
  AVStream& stream() const { return *stream_; }
  bool live() const { return live_; }
  double frame_rate() const { return frame_rate_; }
  // 0 if it is not known; it may be an estimate.
  int frame_count() const;
  std::optional<double> focal_length_35mm() const;

 private:
  using Clock = std::chrono::steady_clock;
  friend void SetUpLibav();

  Demuxer(VideoLocation::Kind kind, const SourceOptions& options)
      : kind_(kind), options_(options) {}
  absl::Status OpenInput(const std::string& address);
  void WaitAtMost(double seconds);
  bool MustGiveUp() const { return options_.stop() || Clock::now() > deadline_; }
  absl::Status Failure(int error) const;

  VideoLocation::Kind kind_;
  const SourceOptions& options_;
  Clock::time_point deadline_ = Clock::time_point::max();
  bool damaged_ = false;
  int64_t damaged_before_ = 0;  // Damage was met in the bytes up to here, which were read ahead.
  bool live_ = false;
  double frame_rate_ = kDefaultFrameRate;
  AVStream* stream_ = nullptr;
  AvPointer<AVFormatContext> format_;  // Last, since closing it asks MustGiveUp.
};

}  // namespace lamina::formats
