// The eight ways in which a stored image may have to be turned and mirrored.
#pragma once

#include <opencv2/core.hpp>

namespace lamina::formats {

// The flips follow the transposition.
struct Orientation {
  bool transpose = false;
  bool flip_x = false;
  bool flip_y = false;

  static Orientation FromExif(int tag) {
    return {tag >= 5 && tag <= 8, tag == 2 || tag == 3 || tag == 6 || tag == 7,
            tag == 3 || tag == 4 || tag == 7 || tag == 8};
  }

  bool mirrors() const { return transpose != (flip_x != flip_y); }

  // Never writes to `pixels`, but may return them.
  cv::Mat Apply(const cv::Mat& pixels) const {
    if (pixels.empty()) return pixels;
    cv::Mat upright;
    if (transpose) cv::transpose(pixels, upright);
    if (flip_x || flip_y) {
      cv::flip(transpose ? upright : pixels, upright, flip_x ? (flip_y ? -1 : 1) : 0);
    }
    return upright.empty() ? pixels : upright;
  }
};

}  // namespace lamina::formats
