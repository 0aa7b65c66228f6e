// Lucas-Kanade alignment of one template patch, in the inverse compositional form of Baker and
// Matthews: only the frame is sampled, and only under the patch.
#pragma once

#include <Eigen/Core>
#include <opencv2/core.hpp>
#include <optional>

#include "lamina/core/align/patch_texture.h"

namespace lamina {

// Sample (x, y) lies at the pixel center + slope · (x, y) + curve · (x², y²).
struct PatchWarp {
  Eigen::Vector2f center;
  Eigen::Matrix2f slope;
  Eigen::Matrix2f curve;

  // From the pixels of a patch's anchors.
  static PatchWarp Through(const std::array<Eigen::Vector2f, 5>& anchors);

  // Whether SamplePatch stays within the image.
  bool FitsIn(const cv::Mat1b& image) const;
};

// Bilinear. The first is vectorised by hand where AVX2 is on; the second says what it must give.
PatchSamples SamplePatch(const cv::Mat1b& image, const PatchWarp& warp);
PatchSamples SamplePatchPlainly(const cv::Mat1b& image, const PatchWarp& warp);

struct PatchAlignment {
  Eigen::Vector2f center;
  // The inverse of the centre's covariance, from the texture and from what it leaves unexplained.
  Eigen::Matrix2f information;
  float likeness;  // 0 for the worst match that is accepted, and 1 for a perfect one.
  float grey;      // The mean of the frame under the patch.
};

// Moves the warp's centre. Empty unless it comes to rest where the frame looks like the patch.
// `precision` is the step, in samples, that counts as rest.
std::optional<PatchAlignment> AlignPatch(const cv::Mat1b& image, const PatchTexture& texture,
                                         PatchWarp warp, float precision);

}  // namespace lamina
