// An image at every size, so that it can be drawn small without aliasing.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstdint>
#include <cstring>
#include <opencv2/core.hpp>
#include <vector>

namespace lamina::cli {

// Places are shares of the image: (0, 0) is its top-left corner and (1, 1) its bottom-right one.
// Beyond them its edge repeats.
class MipMap {
 public:
  // Averages what one pixel covers.
  class Sampler {
   public:
    cv::Vec4b At(float u, float v) const {
      float x = u * width_ + first_x_;
      float y = v * height_ + first_y_;
      uint64_t sum = Bilinear(x, y);
      if (taps_ > 1) {
        for (int tap = 1; tap < taps_; ++tap) sum += Bilinear(x += step_x_, y += step_y_);
        sum = ((sum * (256 / taps_) + kHalves) >> 8) & kLanes;
      }
      const auto packed = static_cast<uint32_t>(sum | sum >> 24);
      cv::Vec4b pixel;
      std::memcpy(pixel.val, &packed, 4);
      return pixel;
    }

   private:
    friend class MipMap;
    // The four channels are computed at once, each in 16 bits of one word.
    static constexpr uint64_t kLanes = 0x00ff00ff00ff00ff;
    static constexpr uint64_t kHalves = 0x0080008000800080;

    static uint64_t Spread(const uint8_t* pixel) {
      uint32_t packed = 0;
      std::memcpy(&packed, pixel, 4);
      return (packed | uint64_t{packed} << 24) & kLanes;
    }
    static uint64_t Mix(uint64_t from, uint64_t to, uint64_t share) {
      return ((from * (256 - share) + to * share + kHalves) >> 8) & kLanes;
    }
    uint64_t Bilinear(float x, float y) const {
      // In this order, NaN becomes 0.
      const auto fine_x = static_cast<uint32_t>(256 * std::min(width_ - 1, std::max(0.0F, x)));
      const auto fine_y = static_cast<uint32_t>(256 * std::min(height_ - 1, std::max(0.0F, y)));
      const uint8_t* above = pixels_ + (fine_y >> 8) * stride_ + (fine_x >> 8) * 4;
      const uint8_t* below = above + stride_;
      return Mix(Mix(Spread(above), Spread(above + 4), fine_x & 255),
                 Mix(Spread(below), Spread(below + 4), fine_x & 255), fine_y & 255);
    }

    const uint8_t* pixels_ = nullptr;
    size_t stride_ = 0;
    float width_ = 0, height_ = 0;
    float first_x_ = 0, first_y_ = 0, step_x_ = 0, step_y_ = 0;
    int taps_ = 1;  // A power of two.
  };

  // `image` is 8-bit BGR, or BGRA whose colours are multiplied by alpha.
  explicit MipMap(const cv::Mat& image);

  // The columns of `footprint` are the steps from a pixel's place to those of the next one across
  // and the next one down. The sampler points into this.
  Sampler For(const Eigen::Matrix2d& footprint) const;

 private:
  // Each has half the area of the one before, and a spare column and row.
  std::vector<cv::Mat4b> levels_;
};

}  // namespace lamina::cli
