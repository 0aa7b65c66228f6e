// An image at every size, so that it can be drawn small without aliasing.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <opencv2/core.hpp>
#include <opencv2/core/hal/intrin.hpp>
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
      cv::v_uint16x8 sum = Bilinear(x, y);
      if (taps_ > 1) {
        for (int tap = 1; tap < taps_; ++tap)
          sum = cv::v_add_wrap(sum, Bilinear(x += step_x_, y += step_y_));
        sum = Mix(cv::v_setzero_u16(), sum, 256 / taps_);
      }
      std::array<uint8_t, 8> bytes;
      cv::v_pack_store(bytes.data(), sum);
      cv::Vec4b pixel;
      std::memcpy(pixel.val, bytes.data(), 4);
      return pixel;
    }

   private:
    friend class MipMap;

    // `share` is of 256.
    static cv::v_uint16x8 Mix(const cv::v_uint16x8& from, const cv::v_uint16x8& to, int share) {
      const cv::v_uint16x8 start = cv::v_add_wrap(cv::v_shl<8>(from), cv::v_setall_u16(128));
      return cv::v_shr<8>(
          cv::v_add_wrap(start, cv::v_mul_wrap(cv::v_sub_wrap(to, from), cv::v_setall_u16(share))));
    }
    // In the first four lanes.
    cv::v_uint16x8 Bilinear(float x, float y) const {
      // In this order, NaN becomes 0.
      const auto fine_x = static_cast<int>(256 * std::min(width_ - 1, std::max(0.0F, x)));
      const auto fine_y = static_cast<int>(256 * std::min(height_ - 1, std::max(0.0F, y)));
      const uint8_t* above = pixels_ + (fine_y >> 8) * stride_ + (fine_x >> 8) * 4;
      const cv::v_uint16x8 two =
          Mix(cv::v_load_expand(above), cv::v_load_expand(above + stride_), fine_y & 255);
      return Mix(two, cv::v_rotate_right<4>(two), fine_x & 255);
    }

    const uint8_t* pixels_ = nullptr;
    size_t stride_ = 0;
    float width_ = 0, height_ = 0;
    float first_x_ = 0, first_y_ = 0, step_x_ = 0, step_y_ = 0;
    int taps_ = 1;  // A power of two.
  };

  // `image` is 8-bit BGR, or BGRA whose colours are multiplied by alpha. The levels end at
  // `least_pixels`.
  explicit MipMap(const cv::Mat& image, size_t least_pixels = 1);

  // The columns of `footprint` are the steps from a pixel's place to those of the next one across
  // and the next one down. The sampler points into this.
  Sampler For(const Eigen::Matrix2d& footprint) const;

 private:
  // Each has half the area of the one before, and a spare column and row.
  std::vector<cv::Mat4b> levels_;
};

}  // namespace lamina::cli
