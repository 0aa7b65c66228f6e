// An image at all scales, as in Lowe, "Distinctive Image Features from Scale-Invariant Keypoints".
#pragma once

#include <array>
#include <opencv2/core.hpp>
#include <vector>

namespace lamina {

// Samples on a square grid, row by row: 16×16, and a border for their gradients.
inline constexpr int kKeypointSide = 18;
using KeypointPatch = std::array<float, kKeypointSide * kKeypointSide>;

class ScaleSpace {
 public:
  static constexpr int kSteps = 3;  // Levels for each doubling of the blur.
  static constexpr int kLevels = kSteps + 3;
  static constexpr float kFirstSigma = 0.95F;

  // Reuses the memory of the previous image. With `enlarge`, the first octave is at twice the size.
  void Build(const cv::Mat1b& image, bool enlarge = false);

  // No octave is smaller than a patch, so a tiny image has none.
  int octave_count() const { return octave_count_; }
  // Its blur is kFirstSigma · 2^(level / kSteps) of its own pixels.
  const cv::Mat1f& Level(int octave, int level) const { return octaves_[octave][level]; }
  // The side of an octave's pixel, in the image's pixels.
  float PixelSize(int octave) const { return first_pixel_size_ * static_cast<float>(1 << octave); }
  // Where every octave has its pixel (0, 0), on both axes.
  float origin() const { return (first_pixel_size_ - 1) / 2; }

  // Samples at centre + steps · (column, row), counted from the middle, with a blur of about
  // `sigma`. All are in the image's pixels.
  void Sample(cv::Point2f centre, const cv::Matx22f& steps, float sigma,
              KeypointPatch& patch) const;

 private:
  std::vector<std::array<cv::Mat1f, kLevels>> octaves_;
  int octave_count_ = 0;
  float first_pixel_size_ = 1;
  std::vector<float> row_;
};

}  // namespace lamina
