// Arithmetic on pixels.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cstring>
#include <opencv2/core.hpp>
#include <opencv2/core/hal/intrin.hpp>

namespace lamina::cli {

// Blue, green, red and alpha, from 0 to 255. The colours are already multiplied by alpha.
using Bgra = Eigen::Array4f;

// Above it, a frame says only "at least this".
inline constexpr float kClippedLevel = 248;

// From four bytes, the lowest of which is blue.
inline Bgra BgraOfWord(uint32_t packed) {
  const cv::v_uint8x16 bytes = cv::v_reinterpret_as_u8(cv::v_setall_u32(packed));
  Bgra colour;
  cv::v_store(colour.data(),
              cv::v_cvt_f32(cv::v_reinterpret_as_s32(cv::v_expand_low(cv::v_expand_low(bytes)))));
  return colour;
}
inline Bgra BgraOf(const cv::Vec4b& pixel) {
  uint32_t packed = 0;
  std::memcpy(&packed, pixel.val, 4);
  return BgraOfWord(packed);
}
inline Bgra BgraOf(const cv::Vec3b& pixel) {
  return BgraOfWord(pixel[0] | pixel[1] << 8 | pixel[2] << 16 | 255U << 24);
}
inline Bgra BgraOf(const cv::Vec4f& pixel) { return Bgra::Map(pixel.val); }

template <int Channels>
void Store(const Bgra& colour, cv::Vec<uint8_t, Channels>& pixel) {
  const cv::v_int32x4 whole = cv::v_round(cv::v_load(colour.data()));
  const cv::v_int16x8 narrow = cv::v_pack(whole, whole);
  std::array<uint8_t, 8> bytes;
  cv::v_pack_u_store(bytes.data(), narrow);
  std::memcpy(pixel.val, bytes.data(), Channels);
}

// As if it were opaque.
inline Bgra Opaque(const Bgra& colour) { return colour * (255 / std::max(colour[3], 1e-3F)); }

inline Bgra Over(const Bgra& front, const Bgra& back) {
  return front + back * (1 - front[3] * (1.0F / 255));
}

// How a colour may differ from what was expected: a Gaussian, widened along some directions.
class ColourTolerance {
 public:
  explicit ColourTolerance(float deviation)
      : precision_(Eigen::Matrix4f::Identity() / (deviation * deviation)) {
    precision_(3, 3) = 0;
  }

  // `step` is one more standard deviation.
  ColourTolerance& Along(const Bgra& step) {
    const Eigen::Vector4f pull = precision_ * step.matrix();
    precision_ -= pull * (pull.transpose() / (1 + pull.dot(step.matrix())));
    return *this;
  }

  // How many of a `step` that was allowed for are likely to be in `difference`.
  float StepsIn(const Bgra& difference, const Bgra& step) const {
    return step.matrix().dot(precision_ * difference.matrix());
  }

  // In standard deviations, squared.
  float Cost(const Bgra& difference) const { return StepsIn(difference, difference); }

 private:
  Eigen::Matrix4f precision_;
};

}  // namespace lamina::cli
