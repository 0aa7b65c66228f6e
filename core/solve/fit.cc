#include "lamina/core/solve/fit.h"

#include <absl/strings/str_format.h>

#include <cmath>

#include "lamina/core/solve/statistics.h"
#include "lamina/core/solve/thresholds.h"

namespace lamina {

Strain StrainOf(const SurfaceModel& model, const Shape& shape) {
  const Level& level = model.fine[shape.level];
  const Positions nodes = level.NodesOf(shape.controls);
  Eigen::Array2f sums = Eigen::Array2f::Zero();
  Eigen::Array2f weights = Eigen::Array2f::Constant(1e-20F);
  float stretch = 0;
  for (const Link& link : level.lattice.links) {
    const float strain = (nodes.col(link.to) - nodes.col(link.from)).norm() / link.length - 1;
    sums[link.on_bias ? 1 : 0] += link.weight * strain * strain;
    if (!link.on_bias) stretch += link.weight * std::max(0.0F, strain);
    weights[link.on_bias ? 1 : 0] += link.weight;
  }
  return {std::sqrt(sums[0] / weights[0]), std::sqrt(sums[1] / weights[1]), stretch / weights[0]};
}

std::vector<Observation> Select(std::span<const Observation> observations,
                                std::span<const int> indices) {
  std::vector<Observation> selection;
  selection.reserve(indices.size());
  for (const int i : indices) selection.push_back(observations[i]);
  return selection;
}

std::vector<int> InliersOf(const SurfaceModel& model, std::span<const Observation> observations,
                           const Fit& fit, float gate) {
  std::vector<int> inliers;
  inliers.reserve(observations.size());
  for (int i = 0; i < std::ssize(observations); ++i) {
    const Eigen::Vector3f position = PositionOf(observations[i], model, fit.vertices);
    if (SquaredError(observations[i], position) < gate * fit.noise * fit.noise)
      inliers.push_back(i);
  }
  return inliers;
}

float ResidualNoise(const SurfaceModel& model, std::span<const Observation> observations,
                    const Positions& vertices) {
  std::vector<float> squares;
  squares.reserve(observations.size());
  for (const Observation& observation : observations) {
    squares.push_back(SquaredError(observation, PositionOf(observation, model, vertices)));
  }
  return NoiseOf(squares);
}

float PatchNoise(const SurfaceModel& model, std::span<const Observation> patches, const Fit& fit) {
  return std::clamp(ResidualNoise(model, patches, fit.vertices), 1.0F,
                    thresholds::noise::kMostForPatches);
}

absl::Status CheckCoverage(const Problem& problem, std::span<const Observation> observations) {
  using namespace thresholds::shape;
  const int count = observations.size();
  if (count < problem.options.min_inliers) {
    return absl::NotFoundError(absl::StrFormat("%d usable matches, but solve.min_inliers is %d",
                                               count, problem.options.min_inliers));
  }
  Points on_surface(3, count);
  Points in_image(3, count);
  double precision = 0;
  for (int i = 0; i < count; ++i) {
    const Observation& observation = observations[i];
    on_surface.col(i) = PositionOf(observation, problem.model, problem.model.rest).cast<double>();
    in_image.col(i) = Eigen::Vector3d(observation.ray.x(), observation.ray.y(), 0);
    precision += observation.information.trace() / (2 * count);
  }
  const Eigen::Vector3d surface_spreads =
      FindPrincipalAxes(on_surface).spreads / (kLeastSpreadShare * problem.model.width);
  const Eigen::Vector3d image_spreads =
      FindPrincipalAxes(in_image).spreads * std::sqrt(precision) / kLeastSpreadPx;
  for (const auto& [axis, shape] : {std::pair(2, "in one spot"), std::pair(1, "on one line")}) {
    if (surface_spreads[axis] >= 1 && image_spreads[axis] >= 1) continue;
    return absl::NotFoundError(absl::StrFormat("the matches lie %s of the %s", shape,
                                               surface_spreads[axis] < 1 ? "surface" : "image"));
  }
  return absl::OkStatus();
}

absl::Status CheckFit(const Problem& problem, std::span<const Observation> observations,
                      const Fit& fit) {
  if (!InFront(fit.vertices)) {
    return absl::NotFoundError("the best shape is not wholly in front of the camera");
  }
  const bool keeps_lengths =
      !problem.options.material.stretchable && problem.options.method == SolveMethod::kRobust;
  using namespace thresholds::shape;
  const Strain strains = StrainOf(problem.model, fit);
  const float strain = std::max(strains.along_threads, strains.on_bias);
  if (strain > kMostLooseStrain || (keeps_lengths && (strains.along_threads > kMostStrain ||
                                                      strains.on_bias > kMostBiasStrain))) {
    return absl::NotFoundError(
        absl::StrFormat("the matches would change the surface's lengths by %.0f%%", 100 * strain));
  }
  return CheckCoverage(problem, Select(observations, fit.inliers));
}

}  // namespace lamina
