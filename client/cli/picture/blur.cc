#include "lamina/client/cli/picture/blur.h"

#include <algorithm>
#include <cmath>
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

// Exactly of that variance, also where it is under a pixel.
cv::Mat1f BellOf(double deviation) {
  const auto side = static_cast<float>(deviation * deviation / 2);
  if (side < 0.26F) return cv::Mat1f({side, 1 - 2 * side, side});
  return cv::getGaussianKernel(2 * cvCeil(2.5 * deviation) + 1, deviation, CV_32F);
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

// A streak and then a round blur cost far less than both at once.
cv::Mat Blur::Apply(const cv::Mat& image) const {
  constexpr double kLeastStreak = 0.6;
  constexpr double kLeastRound = 0.3;
  const double streak = std::sqrt(longest * longest - shortest * shortest);
  cv::Mat result = image;
  double round = std::hypot(longest, shortest) / M_SQRT2;
  if (streak > kLeastStreak) {
    round = shortest;
    const double half_length = std::sqrt(3) * streak;
    const int radius = cvCeil(half_length);
    const int count = 8 * radius;
    cv::Mat1f kernel = cv::Mat1f::zeros(2 * radius + 1, 2 * radius + 1);
    for (int i = 0; i < count; ++i) {
      const double along = half_length * ((2 * i + 1.0) / count - 1);
      kernel(radius + cvRound(along * std::sin(angle)),
             radius + cvRound(along * std::cos(angle))) += 1.0F / count;
    }
    cv::Mat streaked;
    cv::filter2D(image, streaked, -1, kernel);
    result = streaked;
  }
  if (round < kLeastRound) return result;
  cv::Mat rounded;
  cv::sepFilter2D(result, rounded, -1, BellOf(round), BellOf(round));
  return rounded;
}

}  // namespace lamina::cli
