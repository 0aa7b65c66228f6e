// Sends no more of a frame than the server will look at.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "lamina/core/vision/image.h"
#include "lamina/v1/frame.pb.h"

namespace lamina::client {

// Follows the regions that one stream's results ask for. Frames are numbered by their place in the
// stream. Not thread-safe.
class Viewfinder {
 public:
  explicit Viewfinder(bool live) : live_(live) {}

  // Whether the frame has an image that is large enough to gain by it.
  static bool Suits(const v1::Frame& frame);

  // The frame cropped, reduced and compressed, or its whole view if no region is known. Empty if it
  // should go as it is, as an image does that cannot be read.
  std::optional<v1::Frame> Shoot(const v1::Frame& frame, int64_t place);

  void See(const v1::FrameResult& result, int64_t place);
  // The server may have lost the surface.
  void Forget() { seen_.clear(); }
  // A region did not suffice.
  void Outrun();

 private:
  struct Sighting {
    int64_t place;
    v1::Region region;
  };

  Region RegionFor(int64_t place, const ImageSize& whole) const;
  void AdjustQuality(size_t bytes);

  const bool live_;
  std::deque<Sighting> seen_;
  std::array<double, 2> speeds_{};  // Across and down, in pixels a frame.
  double wariness_ = 0;             // From 0 to 1.
  int quality_ = 85;
  std::vector<uint8_t> buffer_;
};

}  // namespace lamina::client
