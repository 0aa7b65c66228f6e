#include "lamina/core/solve/match_table.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <array>
#include <cmath>

namespace lamina {

void MatchTable::Reset(const SurfaceModel& model, std::span<const Observation> observations) {
  constexpr float kFarAway = 1e6;
  count = observations.size();
  for (auto* column : {&x, &y, &z, &u, &v, &clutter}) column->assign(PadToLanes(count), kFarAway);
  Eigen::AlignedBox2f box;
  float precision = 0;
  for (int i = 0; i < count; ++i) {
    const Eigen::Vector3f position = PositionOf(observations[i], model, model.rest);
    x[i] = position.x();
    y[i] = position.y();
    z[i] = position.z();
    u[i] = observations[i].ray.x();
    v[i] = observations[i].ray.y();
    box.extend(observations[i].ray);
    precision += observations[i].information.trace() / 2;
  }
  pixel = std::sqrt(count / precision);
  const Eigen::Array2f sides = box.sizes().array().max(pixel);
  extent = std::sqrt(sides.prod());

  // A histogram of the other matches, since a matcher's mistakes crowd where there is texture.
  constexpr int kMostBins = 16;
  constexpr float kPriorCount = 2;
  const int bins = std::clamp<int>(std::sqrt(count / 8.0), 1, kMostBins);
  const auto bin_of = [&](int i) {
    const Eigen::Array2i bin =
        ((ray(i) - box.min()).array() / sides * bins).cast<int>().min(bins - 1);
    return bin.y() * bins + bin.x();
  };
  std::array<float, kMostBins* kMostBins> counts = {};
  for (int i = 0; i < count; ++i) ++counts[bin_of(i)];
  const float scale = bins * bins / (sides.prod() * (count - 1 + kPriorCount * bins * bins));
  for (int i = 0; i < count; ++i) clutter[i] = scale * (counts[bin_of(i)] - 1 + kPriorCount);
}

}  // namespace lamina
