#include "lamina/client/formats/frames/frame_range.h"

#include <algorithm>
#include <cmath>

#include "lamina/client/formats/text/text.h"

namespace lamina::formats {

int Moment::FrameAt(double frame_rate) const {
  return static_cast<int>(std::min(1e9, std::ceil((is_frame ? value : value * frame_rate) - 1e-6)));
}

absl::StatusOr<Moment> ParseMoment(std::string_view text) {
  Moment moment{.is_frame = text.ends_with('f')};
  const std::string_view digits = text.substr(0, text.size() - (moment.is_frame ? 1 : 0));
  const std::vector<std::string_view> parts = SplitWords(digits, ":");
  bool valid = std::ssize(parts) == std::ranges::count(digits, ':') + 1 &&
               parts.size() <= (moment.is_frame ? 1U : 3U);
  for (const std::string_view part : parts) {
    const double number = ParseNumber(part).value_or(-1);
    valid = valid && number >= 0 && (!moment.is_frame || ToInteger(number));
    moment.value = 60 * moment.value + number;
  }
  if (valid) return moment;
  return InvalidArgument(Quote(text),
                         " is neither a time, as 12.5 or 1:02:03, nor a frame, as 120f");
}

int FrameRange::EndAt(double frame_rate, int count) const {
  return end ? std::min(count, end->FrameAt(frame_rate)) : count;
}

}  // namespace lamina::formats
