#include "lamina/core/vision/match_support.h"

#include <algorithm>
#include <cmath>

namespace lamina {
namespace {

constexpr int kLeastSupport = 3;
constexpr float kReachOfFrame = 0.14F;  // Of the frame's mean side.
constexpr float kTolerance = 0.4F;      // Of the distance between the two matches.
// Closer keypoints are the same spot twice, and prove nothing.
constexpr float kSameSpotPx = 2.5F;

struct LocalMap {
  cv::Point2f in_frame;
  cv::Point2f in_template;
  cv::Matx22f frame_from_template;
  const TemplateFeature* feature;
  int support = 0;
};

float Squared(cv::Point2f offset) { return offset.dot(offset); }

// `maps` are ordered by their row in the frame.
std::vector<std::pair<int, int>> FindAgreeingPairs(const std::vector<LocalMap>& maps, float reach) {
  std::vector<std::pair<int, int>> pairs;
  for (int a = 0; a < std::ssize(maps); ++a) {
    const LocalMap& first = maps[a];
    for (int b = a + 1; b < std::ssize(maps) && maps[b].in_frame.y < first.in_frame.y + reach;
         ++b) {
      const cv::Point2f seen = maps[b].in_frame - first.in_frame;
      const cv::Point2f offset = maps[b].in_template - first.in_template;
      const float squared = Squared(seen);
      const float allowed = kTolerance * kTolerance * squared;
      // The test that nearly always fails comes first, where its branch is predictable.
      if (Squared(first.frame_from_template * offset - seen) < allowed &&
          Squared(maps[b].frame_from_template * offset - seen) < allowed &&
          squared < reach * reach && squared > kSameSpotPx * kSameSpotPx) {
        pairs.emplace_back(a, b);
      }
    }
  }
  return pairs;
}

}  // namespace

std::vector<DetectedMatch> KeepSupportedMatches(const std::vector<CandidateMatch>& candidates,
                                                cv::Size frame_size) {
  std::vector<LocalMap> maps;
  maps.reserve(candidates.size());
  for (const auto& [feature, keypoint] : candidates) {
    maps.push_back(
        {keypoint.pixel, feature->pixel, keypoint.Axes() * feature->axes_from_offset, feature});
  }
  std::stable_sort(maps.begin(), maps.end(), [](const LocalMap& a, const LocalMap& b) {
    return a.in_frame.y < b.in_frame.y;
  });

  // Support from a match that is itself dropped does not count.
  auto pairs =
      FindAgreeingPairs(maps, kReachOfFrame * std::sqrt(static_cast<float>(frame_size.area())));
  do {
    for (LocalMap& map : maps) map.support = 0;
    for (const auto& [a, b] : pairs) {
      ++maps[a].support;
      ++maps[b].support;
    }
  } while (std::erase_if(pairs, [&](const std::pair<int, int>& pair) {
             return std::min(maps[pair.first].support, maps[pair.second].support) < kLeastSupport;
           }) > 0);
  std::erase_if(maps, [](const LocalMap& map) { return map.support == 0; });
  std::stable_sort(maps.begin(), maps.end(),
                   [](const LocalMap& a, const LocalMap& b) { return a.support > b.support; });

  std::vector<DetectedMatch> matches;
  for (const LocalMap& map : maps) {
    const Eigen::Vector2d pixel(map.in_frame.x, map.in_frame.y);
    const bool taken = std::any_of(matches.begin(), matches.end(), [&](const DetectedMatch& match) {
      return (match.pixel - pixel).squaredNorm() < kSameSpotPx * kSameSpotPx;
    });
    if (!taken) matches.push_back({map.feature->point, pixel});
  }
  return matches;
}

}  // namespace lamina
