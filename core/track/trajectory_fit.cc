#include "lamina/core/track/trajectory_fit.h"

#include "lamina/core/solve/solver.h"

namespace lamina {
namespace {

// The centre of gravity of the rest shape, moved rigidly, if that explains the inliers about as
// well as `fit` does and touches nothing.
std::optional<Eigen::Vector3d> UndeformedCenter(const Problem& problem,
                                                std::span<const Observation> inliers,
                                                const Fit& fit) {
  // A slight dent is hard to see, but a surface that touches an obstacle surely has one.
  constexpr float kClearance = 0.02F;
  const SurfaceModel& model = problem.model;
  const SolveOptions stiff{.regularization_weight = 10,
                           .material = {.stretchable = true, .stretch_weight = 10}};
  std::optional<Fit> rigid = Refine({model, stiff, {}}, inliers, fit.vertices, fit.noise, nullptr);
  if (!rigid ||
      !ResolveContacts(problem.surroundings.barriers, kClearance, rigid->vertices).empty()) {
    return std::nullopt;
  }
  double excess = 0;
  for (const Observation& inlier : inliers) {
    excess += SquaredError(inlier, PositionOf(inlier, model, rigid->vertices)) -
              SquaredError(inlier, PositionOf(inlier, model, fit.vertices));
  }
  // A free shape always fits a part of the noise: about one variance for each way it can move.
  if (!(excess < 1.5 * model.fine.size() * fit.noise * fit.noise)) return std::nullopt;
  return rigid->controls.lazyProduct(model.fine.center_weights).cast<double>();
}

}  // namespace

std::optional<Line> TrajectoryFit::Apply(const Problem& problem,
                                         std::span<const Observation> observations, Fit& fit) {
  const std::vector<Observation> inliers = Select(observations, fit.inliers);
  if (const auto center = UndeformedCenter(problem, inliers, fit)) Add(*center);
  const Surroundings with_line{problem.surroundings.barriers, FitLine()};
  if (!with_line.trajectory) return std::nullopt;

  std::optional<Fit> held = Refine({problem.model, problem.options, with_line}, inliers,
                                   fit.vertices, fit.noise, nullptr);
  if (held) {
    held->noise = fit.noise;
    held->inliers = InliersOf(problem.model, observations, *held, kInlierGate);
  }
  if (!held || 4 * held->inliers.size() < 3 * inliers.size() ||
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
  constexpr int kLeastCount = 4;
  constexpr double kLeastSpread = 0.05;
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
