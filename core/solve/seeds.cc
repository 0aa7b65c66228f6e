#include "lamina/core/solve/seeds.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "lamina/core/solve/thresholds.h"

namespace lamina {
namespace {

constexpr int kNeighbors = 6;
// Nearer neighbours than this would turn noise into a wrong map. Lengths are in the model's unit.
constexpr float kShortestBaseline = 0.06F;
// Trials look at this many matches or fewer.
constexpr int kMostSampled = 4096;

// Eight matches, relative to an anchor.
struct Offsets {
  Offsets(const MatchTable& matches, int first, int anchor)
      : x(LoadLanes(&matches.x[first]) - matches.x[anchor]),
        y(LoadLanes(&matches.y[first]) - matches.y[anchor]),
        z(LoadLanes(&matches.z[first]) - matches.z[anchor]),
        u(LoadLanes(&matches.u[first]) - matches.u[anchor]),
        v(LoadLanes(&matches.v[first]) - matches.v[anchor]),
        squared_distance(x * x + y * y + z * z) {}
  Lanes x, y, z, u, v, squared_distance;
};

int SamplingStep(const MatchTable& matches) { return kLanes * (1 + matches.count / kMostSampled); }

// The nearest match in each lane is found without a branch; the worst of the eight are dropped.
std::array<int, kLanes> JointNeighbors(const MatchTable& matches, int anchor, float scale) {
  const float image_weight = 1 / (scale * scale);
  Lanes least = Lanes{} + INFINITY;
  IntLanes nearest = IntLanes{} + anchor;
  for (int first = 0, step = SamplingStep(matches); first < matches.count; first += step) {
    const Offsets d(matches, first, anchor);
    const Lanes joint = d.squared_distance + image_weight * (d.u * d.u + d.v * d.v);
    const IntLanes index = first + IntLanes{0, 1, 2, 3, 4, 5, 6, 7};
    const IntLanes better = (joint < least) & (index < matches.count) &
                            (d.squared_distance > kShortestBaseline * kShortestBaseline);
    least = better ? joint : least;
    nearest = better ? index : nearest;
  }
  std::array<int, kLanes> lanes = {0, 1, 2, 3, 4, 5, 6, 7};
  std::ranges::sort(lanes, [&](int a, int b) { return least[a] < least[b]; });
  for (int& lane : lanes) lane = nearest[lane];
  return lanes;
}

// Calls visit(first, agrees, chance) for eight matches at a time.
template <typename Visit>
void TestMatches(const Seed& seed, const MatchTable& matches, int step, const Visit& visit) {
  // Far enough to hold about 40 matches.
  const float squared_reach = std::max(0.12F, 13.0F / matches.count);
  const float base = std::pow(std::max(0.015F * seed.scale, 2 * matches.pixel), 2.0F);
  const float growth = std::pow(0.15F * seed.scale, 2.0F);
  const Eigen::Matrix<float, 2, 3> map = seed.image_from_rest;
  for (int first = 0; first < matches.count; first += step) {
    const Offsets d(matches, first, seed.anchor);
    const Lanes du = map(0, 0) * d.x + map(0, 1) * d.y + map(0, 2) * d.z - d.u;
    const Lanes dv = map(1, 0) * d.x + map(1, 1) * d.y + map(1, 2) * d.z - d.v;
    const Lanes tolerance =
        d.squared_distance < squared_reach ? base + growth * d.squared_distance : Lanes{};
    visit(first, du * du + dv * dv < tolerance,
          std::numbers::pi_v<float> * tolerance * LoadLanes(&matches.clutter[first]));
  }
}

}  // namespace

std::optional<Seed> DrawSeed(const MatchTable& matches, std::mt19937_64& random) {
  using namespace thresholds::warp;
  Seed seed;
  seed.anchor = random() % matches.count;
  const float guessed_scale = matches.extent / (1 << (random() % 4));
  const std::array<int, kLanes> neighbors = JointNeighbors(matches, seed.anchor, guessed_scale);
  const int first = random() % kNeighbors;
  const int pair[2] = {neighbors[first],
                       neighbors[(first + 1 + random() % (kNeighbors - 1)) % kNeighbors]};

  Eigen::Matrix<float, 3, 2> on_surface;
  Eigen::Matrix2f in_image;
  for (int k = 0; k < 2; ++k) {
    on_surface.col(k) = matches.rest(pair[k]) - matches.rest(seed.anchor);
    in_image.col(k) = matches.ray(pair[k]) - matches.ray(seed.anchor);
  }
  const Eigen::Matrix2f metric = on_surface.transpose() * on_surface;
  if (!(metric.determinant() > 0.1F * metric(0, 0) * metric(1, 1))) return std::nullopt;
  seed.image_from_rest = in_image * metric.inverse() * on_surface.transpose();

  const Eigen::Matrix2f square = seed.image_from_rest * seed.image_from_rest.transpose();
  const float mean = square.trace() / 2;
  const float gap = std::sqrt(std::max(0.0F, mean * mean - square.determinant()));
  seed.scale = std::sqrt(mean + gap);
  if (seed.scale < kSmallestSurfacePx * matches.pixel ||
      mean - gap < kMostForeshortening * kMostForeshortening * (mean + gap)) {
    return std::nullopt;
  }

  Lanes support = {};
  Lanes expected = {};
  TestMatches(seed, matches, SamplingStep(matches), [&](int, IntLanes agrees, Lanes chance) {
    support += agrees ? Lanes{} + 1 : Lanes{};
    expected += chance;
  });
  seed.score = (SumLanes(support) - 3 - SumLanes(expected)) / std::sqrt(1 + SumLanes(expected));
  return seed;
}

std::vector<int> SupportOf(const Seed& seed, const MatchTable& matches) {
  std::vector<int> support;
  TestMatches(seed, matches, kLanes, [&](int first, IntLanes agrees, Lanes) {
    for (int lane = 0; lane < kLanes; ++lane) {
      if (agrees[lane] != 0) support.push_back(first + lane);
    }
  });
  return support;
}

}  // namespace lamina
