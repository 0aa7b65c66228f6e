// The part of a source that a run reads.
#pragma once

#include <absl/status/statusor.h>

#include <optional>
#include <string_view>

namespace lamina::formats {

// A frame's number, or a time in seconds from the first frame.
struct Moment {
  double value = 0;
  bool is_frame = false;

  bool ReachedBy(int frame, double seconds) const {
    constexpr double kRounding = 1e-6;
    return (is_frame ? frame : seconds) >= value - kRounding;
  }
  // The first frame that reaches it at a steady rate.
  int FrameAt(double frame_rate) const;
};

// "12.5" and "1:02:03.5" are times, and "120f" is a frame.
absl::StatusOr<Moment> ParseMoment(std::string_view text);

// From `start`, and up to but without `end`.
struct FrameRange {
  Moment start = {};
  std::optional<Moment> end = std::nullopt;

  // The number after the last of `count` frames at a steady rate that are in it.
  int EndAt(double frame_rate, int count) const;
};

}  // namespace lamina::formats
