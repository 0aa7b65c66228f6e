// How much softer a frame is than the print: from motion, the lens, or compression.
#pragma once

#include <opencv2/core.hpp>

namespace lamina::cli {

// A Gaussian. Lengths are standard deviations, in pixels.
struct Blur {
  // Compares the two images' spectra, which neither misalignment nor exposure changes. It reads
  // squares that lie wholly in `clear`, which may be smaller than they are by a whole factor.
  static Blur Measure(const cv::Mat3b& seen, const cv::Mat4b& print, const cv::Mat1b& clear);

  Blur Scaled(double factor) const { return {factor * longest, factor * shortest, angle}; }

  // `image` has 8 bits, and a margin whose content does not matter. The result may share its
  // pixels.
  cv::Mat Apply(const cv::Mat& image) const;

  double longest = 0;
  double shortest = 0;
  double angle = 0;  // Of the longest, from x towards y.
};

}  // namespace lamina::cli
