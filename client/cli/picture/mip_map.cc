#include "lamina/client/cli/picture/mip_map.h"

#include <Eigen/LU>
#include <cmath>
#include <opencv2/imgproc.hpp>

namespace lamina::cli {

MipMap::MipMap(const cv::Mat& image, size_t least_pixels) {
  // A windowed sinc that cuts at 0.31 cycles a pixel. Averaging areas would let moiré through.
  const cv::Matx<float, 9, 1> low_pass(0.012F, -0.022F, -0.077F, 0.277F, 0.62F, 0.277F, -0.077F,
                                       -0.022F, 0.012F);
  std::vector<cv::Mat> sizes = {image};
  if (image.channels() == 3) cv::cvtColor(image, sizes[0], cv::COLOR_BGR2BGRA);
  while (sizes.back().total() > std::max<size_t>(1, least_pixels)) {
    const double scale = std::exp2(-0.5 * static_cast<double>(sizes.size()));
    const cv::Size size(std::max(1, cvRound(image.cols * scale)),
                        std::max(1, cvRound(image.rows * scale)));
    cv::Mat smooth;
    cv::sepFilter2D(sizes.back(), smooth, -1, low_pass, low_pass, {-1, -1}, 0,
                    cv::BORDER_REPLICATE | cv::BORDER_ISOLATED);
    cv::resize(smooth, sizes.emplace_back(), size, 0, 0, cv::INTER_CUBIC);
  }
  for (const cv::Mat& level : sizes) {
    cv::copyMakeBorder(level, levels_.emplace_back(), 0, 1, 0, 1,
                       cv::BORDER_REPLICATE | cv::BORDER_ISOLATED);
  }
}

// The level suits the footprint's short axis, and several taps cover its long one.
MipMap::Sampler MipMap::For(const Eigen::Matrix2d& footprint) const {
  constexpr int kMostTaps = 8;
  const Eigen::Array2d size(levels_[0].cols - 1, levels_[0].rows - 1);
  const Eigen::Matrix2d texels = size.matrix().asDiagonal() * footprint;
  const Eigen::Matrix2d spread = texels * texels.transpose();
  const double skew = spread(0, 0) - spread(1, 1);
  const double longest = std::sqrt(spread.trace() / 2 + std::hypot(skew / 2, spread(0, 1)));
  const double shortest = std::max(1.0, std::abs(texels.determinant()) / longest);
  Sampler sampler;
  while (sampler.taps_ < kMostTaps && longest > 1.5 * sampler.taps_ * shortest) sampler.taps_ *= 2;
  // Bilinear taps are wider than their spacing, which makes up for a level that is a little fine.
  const double wanted = std::floor(2 * std::log2(std::max(shortest, longest / sampler.taps_)));
  const cv::Mat4b& level =
      levels_[static_cast<size_t>(std::min(static_cast<double>(levels_.size() - 1), wanted))];
  sampler.pixels_ = level.data;
  sampler.stride_ = level.step;
  sampler.width_ = level.cols - 1;
  sampler.height_ = level.rows - 1;
  const double angle = std::atan2(2 * spread(0, 1), skew) / 2;
  sampler.step_x_ = std::cos(angle) * longest / sampler.taps_ * sampler.width_ / size.x();
  sampler.step_y_ = std::sin(angle) * longest / sampler.taps_ * sampler.height_ / size.y();
  sampler.first_x_ = -0.5F - sampler.step_x_ * (sampler.taps_ - 1) / 2;
  sampler.first_y_ = -0.5F - sampler.step_y_ * (sampler.taps_ - 1) / 2;
  return sampler;
}

}  // namespace lamina::cli
