#include "lamina/client/cli/picture/blur.h"

#include <algorithm>
#include <cmath>
#include <opencv2/core/hal/intrin.hpp>
#include <opencv2/imgproc.hpp>
#include <vector>

namespace lamina::cli {
namespace {

// The complex spectrum of a square's green channel.
cv::Mat2f SpectrumOf(const cv::Mat& square, const cv::Mat1f& taper) {
  cv::Mat green;
  cv::extractChannel(square, green, 1);
  green.convertTo(green, CV_32F, 1, -cv::mean(green)[0]);
  cv::Mat2f spectrum;
  cv::dft(green.mul(taper), spectrum, cv::DFT_COMPLEX_OUTPUT);
  return spectrum;
}

std::vector<cv::Rect> ClearSquares(const cv::Mat1b& clear, int scale, int side) {
  constexpr size_t kMostSquares = 24;
  const int small = (side + scale - 1) / scale;
  std::vector<cv::Rect> all;
  for (int y = 0; y + small <= clear.rows; y += (small + 1) / 2) {
    for (int x = 0; x + small <= clear.cols; x += (small + 1) / 2) {
      if (cv::countNonZero(clear(cv::Rect(x, y, small, small))) == small * small) {
        all.emplace_back(x * scale, y * scale, side, side);
      }
    }
  }
  std::vector<cv::Rect> some(std::min(all.size(), kMostSquares));
  for (size_t i = 0; i < some.size(); ++i) some[i] = all[i * all.size() / some.size()];
  return some;
}

// Mixes each pixel with those a step before and after it, which each get `share`. The image is
// taken as one long row.
cv::Mat MixedWithNeighbours(const cv::Mat& image, cv::Point step, double share) {
  constexpr ptrdiff_t kLanes = 8;
  const ptrdiff_t apart = std::abs((step.y * image.cols + step.x) * image.channels());
  const auto size = static_cast<ptrdiff_t>(image.total() * image.elemSize());
  const int weight = cvRound(256 * share);
  const cv::v_uint16x8 outer = cv::v_setall_u16(weight);
  const cv::v_uint16x8 inner = cv::v_setall_u16(256 - 2 * weight);
  const cv::Mat source = image.isContinuous() ? image : image.clone();
  cv::Mat mixed = source.clone();
  const uint8_t* from = source.data;
  uint8_t* to = mixed.data;
  for (ptrdiff_t i = apart; i + apart + kLanes <= size; i += kLanes) {
    const cv::v_uint16x8 sides =
        cv::v_add_wrap(cv::v_load_expand(from + i - apart), cv::v_load_expand(from + i + apart));
    const cv::v_uint16x8 sum = cv::v_add_wrap(cv::v_mul_wrap(sides, outer),
                                              cv::v_mul_wrap(cv::v_load_expand(from + i), inner));
    cv::v_pack_store(to + i, cv::v_shr<8>(cv::v_add_wrap(sum, cv::v_setall_u16(128))));
  }
  return mixed;
}

// An even streak. Each pass fills the gaps of the one before, so a long one costs little more than
// a short one.
cv::Mat Streaked(cv::Mat image, double angle, double variance) {
  constexpr double kInvisible = 0.08;
  while (variance > kInvisible) {
    const double length = std::max(1.0, std::sqrt(4.0 / 3 * variance));
    const cv::Point step(cvRound(length * std::cos(angle)), cvRound(length * std::sin(angle)));
    const double share = std::min(1.0 / 3, variance / (2 * step.dot(step)));
    image = MixedWithNeighbours(image, step, share);
    variance -= 2 * share * step.dot(step);
  }
  return image;
}

}  // namespace

// At frequency ω, log(seen power / print power) = constant - ω' Σ ω.
Blur Blur::Measure(const cv::Mat3b& seen, const cv::Mat4b& print, const cv::Mat1b& clear) {
  constexpr double kNoiseVariance = 4;
  const int scale = seen.cols / clear.cols;
  const int side = scale == 1 ? 32 : (scale == 2 ? 48 : 64);
  const std::vector<cv::Rect> squares = ClearSquares(clear, scale, side);
  if (squares.empty()) return {};
  cv::Mat1f taper;
  cv::createHanningWindow(taper, {side, side}, CV_32F);
  cv::Mat2d powers = cv::Mat2d::zeros(side / 2, side);
  for (const cv::Rect& square : squares) {
    const cv::Mat2f soft = SpectrumOf(seen(square), taper);
    const cv::Mat2f sharp = SpectrumOf(print(square), taper);
    for (int v = 0; v < powers.rows; ++v) {
      for (int u = 0; u < side; ++u) {
        powers(v, u) += cv::Vec2d(soft(v, u).dot(soft(v, u)), sharp(v, u).dot(sharp(v, u)));
      }
    }
  }
  const double noise = kNoiseVariance * taper.dot(taper) * static_cast<double>(squares.size());
  cv::Vec4d fit(0, 0, 0, 0);
  for (int round = 0; round < 4; ++round) {
    cv::Matx44d matrix = cv::Matx44d::eye() * 1e-3;
    cv::Vec4d right(0, 0, 0, 0);
    for (int v = 0; v < powers.rows; ++v) {
      for (int u = v == 0 ? 2 : 0; u < (v == 0 ? side / 2 : side); ++u) {
        const double x = 2 * M_PI * (u < side / 2 ? u : u - side) / side;
        const double y = 2 * M_PI * v / side;
        const double soft = powers(v, u)[0];
        const double sharp = powers(v, u)[1];
        if (std::min(soft, sharp) < 2 * noise) continue;
        const cv::Vec4d row(1, -x * x, -2 * x * y, -y * y);
        // A streak is like a Gaussian only at the frequencies that it mostly lets through.
        const double kept = std::exp(std::min(0.0, fit.dot(row) - fit[0]));
        const double weight =
            kept * (1 - 2 * noise / std::min(soft, sharp)) / (0.1 + x * x + y * y);
        matrix += weight * row * row.t();
        right += weight * std::log(soft / sharp) * row;
      }
    }
    fit = matrix.solve(right, cv::DECOMP_CHOLESKY);
  }
  const double spread = std::hypot((fit[1] - fit[3]) / 2, fit[2]);
  const auto deviation = [&](double variance) {
    return std::min(std::sqrt(std::max(0.0, variance)), side / 8.0);
  };
  return {deviation((fit[1] + fit[3]) / 2 + spread), deviation((fit[1] + fit[3]) / 2 - spread),
          std::atan2(2 * fit[2], fit[1] - fit[3]) / 2};
}

cv::Mat Blur::Apply(const cv::Mat& image) const {
  const double round = shortest * shortest;
  return Streaked(Streaked(Streaked(image, angle, longest * longest - round), 0, round), M_PI / 2,
                  round);
}

}  // namespace lamina::cli
