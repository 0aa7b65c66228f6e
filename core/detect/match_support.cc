#include "lamina/core/detect/match_support.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "lamina/core/detect/thresholds.h"

namespace lamina {
namespace {

using namespace thresholds::keypoint;

struct LocalMap {
  cv::Point2f in_frame;
  cv::Point2f in_template;
  cv::Matx22f frame_from_template;
  const TemplateFeature* feature;
  int support = 0;
  int group = 0;  // Shared by the matches that are linked, directly or not.
  int group_size = 0;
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

void FindGroups(const std::vector<std::pair<int, int>>& pairs, std::vector<LocalMap>& maps) {
  std::vector<int> parents(maps.size());
  std::iota(parents.begin(), parents.end(), 0);
  const auto root = [&](int index) {
    while (parents[index] != index) index = parents[index] = parents[parents[index]];
    return index;
  };
  for (const auto& [a, b] : pairs) {
    const cv::Point2f seen = maps[b].in_frame - maps[a].in_frame;
    const cv::Point2f offset = maps[b].in_template - maps[a].in_template;
    if (Squared(maps[a].frame_from_template * offset - seen) < kLinkPx * kLinkPx &&
        Squared(maps[b].frame_from_template * offset - seen) < kLinkPx * kLinkPx) {
      parents[root(a)] = root(b);
    }
  }
  for (int i = 0; i < std::ssize(maps); ++i) {
    maps[i].group = root(i);
    ++maps[maps[i].group].group_size;
  }
  for (LocalMap& map : maps) map.group_size = maps[map.group].group_size;
}

// `maps` are ordered by their group.
std::vector<DetectedMatch> ClaimSpots(const std::vector<LocalMap>& maps) {
  std::vector<DetectedMatch> matches;
  const auto taken = [&](const LocalMap& map) {
    const Eigen::Vector2d pixel(map.in_frame.x, map.in_frame.y);
    return std::any_of(matches.begin(), matches.end(), [&](const DetectedMatch& match) {
      return (match.pixel - pixel).squaredNorm() < kSameSpotPx * kSameSpotPx;
    });
  };
  for (auto begin = maps.begin(), end = begin; begin != maps.end(); begin = end) {
    end = std::find_if(begin, maps.end(),
                       [&](const LocalMap& map) { return map.group != begin->group; });
    // A group that has lost many spots is a rival account of the same pixels.
    if (3 * std::count_if(begin, end, taken) > end - begin) continue;
    for (auto map = begin; map != end; ++map) {
      if (!taken(*map))
        matches.push_back({map->feature->point, {map->in_frame.x, map->in_frame.y}});
    }
  }
  return matches;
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
  auto pairs = FindAgreeingPairs(maps, kReach * std::sqrt(static_cast<float>(frame_size.area())));
  do {
    for (LocalMap& map : maps) map.support = 0;
    for (const auto& [a, b] : pairs) {
      ++maps[a].support;
      ++maps[b].support;
    }
  } while (std::erase_if(pairs, [&](const std::pair<int, int>& pair) {
             return std::min(maps[pair.first].support, maps[pair.second].support) < kLeastSupport;
           }) > 0);
  FindGroups(pairs, maps);
  std::erase_if(maps, [](const LocalMap& map) { return map.support == 0; });
  std::stable_sort(maps.begin(), maps.end(), [](const LocalMap& a, const LocalMap& b) {
    return std::tie(a.group_size, a.group, a.support) > std::tie(b.group_size, b.group, b.support);
  });
  return ClaimSpots(maps);
}

}  // namespace lamina
