#pragma once

#include <cmath>
#include <opencv2/core.hpp>

namespace lamina {

struct Keypoint {
  cv::Point2f pixel;
  float size = 1;       // In pixels; for a blob, the sigma at which the Laplacian peaks.
  float angle = 0;      // In radians, from x towards y.
  bool bright = false;  // Whether a blob is brighter than its surroundings.

  // Takes an offset in the keypoint's own axes and size to one in pixels.
  cv::Matx22f Axes() const {
    const float cosine = size * std::cos(angle);
    const float sine = size * std::sin(angle);
    return {cosine, -sine, sine, cosine};
  }
};

}  // namespace lamina
