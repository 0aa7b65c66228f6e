#include "lamina/core/track/trajectory_fit.h"

#include "lamina/core/solve/solver.h"
#include "lamina/core/solve/thresholds.h"

namespace lamina {
namespace {

// The centre of gravity of the rest shape, moved rigidly, if that explains the inliers about as
// well as `fit` does and touches nothing.
std::optional<Eigen::Vector3d> UndeformedCenter(const Problem& problem,
                                                std::span<const Observation> inliers,
                                                const Fit& fit) {
  using namespace thresholds::trajectory;
  const SurfaceModel& model = problem.model;
  const SolveOptions stiff{.regularization_weight = 10,
                           .material = {.stretchable = true, .stretch_weight = 10}};
  absl::StatusOr<Fit> rigid =
      Solve({model, stiff, {}, problem.workspace},
            {.evidence = {inliers}, .start = &fit.vertices, .noise = fit.noise});
  if (!rigid.ok() ||
      !ResolveContacts(problem.surroundings.barriers, kClearance, rigid->vertices).empty()) {
    return std::nullopt;
  }
  const Level& level = model.fine[rigid->level];
  double excess = 0;
  for (const Observation& inlier : inliers) {
    excess += SquaredError(inlier, PositionOf(inlier, model, rigid->vertices)) -
              SquaredError(inlier, PositionOf(inlier, model, fit.vertices));
  }
  if (!(excess < kMostExcess * model.fine.front().size() * fit.noise * fit.noise))
    return std::nullopt;
  return rigid->controls.lazyProduct(level.center_weights).cast<double>();
}

}  // namespace

std::optional<Line> TrajectoryFit::Apply(const Problem& problem,
                                         std::span<const Observation> observations,
                                         std::span<const Observation> outline, Fit& fit) {
  const std::vector<Observation> inliers = Select(observations, fit.inliers);
  if (const auto center = UndeformedCenter(problem, inliers, fit)) Add(*center);
  const Surroundings with_line{problem.surroundings.barriers, FitLine()};
  if (!with_line.trajectory) return std::nullopt;

  absl::StatusOr<Fit> held = Solve({problem.model, problem.options, with_line, problem.workspace},
                                   {.evidence = {inliers, outline},
                                    .start = &fit.vertices,
                                    .noise = fit.noise,
                                    .level = fit.level});
  if (held.ok())
    held->inliers = InliersOf(problem.model, observations, *held, thresholds::shape::kMatchGate);
  if (!held.ok() ||
      held->inliers.size() < thresholds::trajectory::kLeastKeptShare * inliers.size() ||
      !CheckFit(problem, observations, *held).ok()) {
    *this = {};
    return std::nullopt;
  }
  held->tracked = fit.tracked;
  fit = *std::move(held);
  return with_line.trajectory;
}

void TrajectoryFit::Add(const Eigen::Vector3d& center) {
  const Eigen::Vector3d offset = center - mean_;
  mean_ += offset / ++count_;
  scatter_ += offset * (center - mean_).transpose();
}

std::optional<Line> TrajectoryFit::FitLine() const {
  using namespace thresholds::trajectory;
  if (count_ < kLeastCount || scatter_.trace() < count_ * kLeastSpread * kLeastSpread) {
    return std::nullopt;
  }
  // Power iteration, which is quick since points near a line have one dominant direction.
  int longest = 0;
  scatter_.diagonal().maxCoeff(&longest);
  Eigen::Vector3d direction = Eigen::Vector3d::Unit(longest);
  for (int iteration = 0; iteration < 16; ++iteration) {
    direction = (scatter_ * direction).normalized();
  }
  return Line{mean_, direction};
}

}  // namespace lamina
