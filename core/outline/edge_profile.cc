#include "lamina/core/outline/edge_profile.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "lamina/core/outline/thresholds.h"

namespace lamina {
namespace {

// The inner side of an edge is judged from the second to the last of these steps.
constexpr int kInnerSteps = 5;
constexpr int kLongestProfile = 2 * thresholds::outline::kMostReach + kInnerSteps + 4;
constexpr float kRailDistance = 1.5F;  // A profile is the mean of three parallel ones.

float GreyAt(const cv::Mat1b& image, const Eigen::Vector2f& pixel) {
  const int left = pixel.x();
  const int top = pixel.y();
  const float share = pixel.x() - left;
  const auto along = [&](const uint8_t* pair) { return pair[0] + share * (pair[1] - pair[0]); };
  const float upper = along(image[top] + left);
  return upper + (pixel.y() - top) * (along(image[top + 1] + left) - upper);
}

float Likeness(const float* inner, const InnerLook& look) {
  using namespace thresholds::outline;
  const Eigen::Map<const Eigen::Array<float, kInnerSteps - 1, 1>> greys(inner);
  const float mean = greys.mean();
  const float grey_error =
      (mean - look.grey) /
      ((mean < look.grey ? kDarkerShare : kBrighterShare) * look.grey + look.texture + 10);
  const float roughness =
      std::sqrt((greys - mean).square().mean()) / (1.5F * look.texture + 0.02F * mean + 2);
  return std::exp(-grey_error * grey_error / 2) / (1 + roughness * roughness);
}

}  // namespace

std::optional<EdgeCandidates> FindEdgesAcross(const cv::Mat1b& image, const Eigen::Vector2f& pixel,
                                              const Eigen::Vector2f& step, float reach,
                                              const std::optional<InnerLook>& look) {
  using namespace thresholds::outline;
  const int steps = std::min<int>(std::ceil(reach), kMostReach);
  const int middle = steps + kInnerSteps;
  const int count = middle + steps + 4;
  const Eigen::Vector2f rail = kRailDistance * Eigen::Vector2f(-step.y(), step.x());
  for (const int end : {-middle, count - 1 - middle}) {
    const Eigen::Array2f place = pixel + end * step;
    const Eigen::Array2f margin = rail.array().abs() + 0.01F;
    if (!(place >= margin && place + margin < Eigen::Array2f(image.cols - 1, image.rows - 1))
             .all()) {
      return std::nullopt;
    }
  }
  std::array<float, kLongestProfile> greys;
  std::array<float, kLongestProfile> sideways;
  for (int i = 0; i < count; ++i) {
    const Eigen::Vector2f place = pixel + (i - middle) * step;
    const float left = GreyAt(image, place - rail);
    const float right = GreyAt(image, place + rail);
    greys[i] = (left + GreyAt(image, place) + right) / 3;
    sideways[i] = (right - left) / kRailDistance;
  }

  EdgeCandidates edges;
  const auto rise = [&](int i) { return greys[i + 1] - greys[i - 1]; };
  for (int i = middle - steps; i <= middle + steps; ++i) {
    const float contrast = std::abs(rise(i));
    const float before = std::copysign(1.0F, rise(i)) * rise(i - 1);
    const float after = std::copysign(1.0F, rise(i)) * rise(i + 1);
    if (contrast < kLeastContrast || before > contrast || after >= contrast ||
        std::abs(sideways[i]) > kMostSlant * contrast) {
      continue;
    }
    // A printed line has the same grey on both sides.
    if (std::abs(greys[i + 2] + greys[i + 3] - greys[i - 2] - greys[i - 3]) < contrast) continue;
    const float offset = i - middle + (after - before) / (2 * (2 * contrast - before - after));
    float score =
        contrast / (contrast + 2 * kLeastContrast) / (1 + 2 * offset * offset / (reach * reach));
    if (look) score *= Likeness(&greys[i - kInnerSteps], *look);
    if (score >= kLeastScore) edges.push_back({offset, score});
  }
  std::ranges::sort(edges, std::greater(), &EdgeCandidate::score);
  if (edges.size() > 4) edges.resize(4);
  return edges;
}

}  // namespace lamina
