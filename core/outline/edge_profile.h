// The edges that a frame has on a line across the outline.
#pragma once

#include <absl/container/inlined_vector.h>

#include <Eigen/Core>
#include <opencv2/core.hpp>
#include <optional>

namespace lamina {

// What the frame should show just inside the outline, in grey levels.
struct InnerLook {
  float grey;
  float texture;  // The standard deviation.
};

struct EdgeCandidate {
  float offset;  // Outwards, in steps.
  float score;   // From 0 to 1: how strong and near it is, and how like the surface its inner side.
};
using EdgeCandidates = absl::InlinedVector<EdgeCandidate, 4>;

// The best few within `reach` steps of `pixel`, the best first. `step` leads outwards. Empty if the
// line leaves the image.
std::optional<EdgeCandidates> FindEdgesAcross(const cv::Mat1b& image, const Eigen::Vector2f& pixel,
                                              const Eigen::Vector2f& step, float reach,
                                              const std::optional<InnerLook>& look);

}  // namespace lamina
