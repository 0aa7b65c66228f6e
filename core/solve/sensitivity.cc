#include "lamina/core/solve/sensitivity.h"

#include "lamina/core/solve/solve_workspace.h"
#include "lamina/core/solve/terms/reprojection_term.h"

namespace lamina {

std::optional<Sensitivity> SensitivityOf(const Problem& problem, const Evidence& evidence,
                                         const Fit& fit, const Eigen::MatrixXf& slopes) {
  // The full prior would favour whichever parameters unbend the shape.
  constexpr float kWeakBending = 0.1F;
  Objective& objective = problem.workspace.objective;
  objective.Reset(problem, problem.model.fine[fit.level], evidence);
  objective.Configure({.noise = fit.noise, .bending = kWeakBending}, fit.controls);
  Positions shape_gradient;
  if (!objective.FactorAt(fit.controls, shape_gradient)) return std::nullopt;

  const int count = slopes.cols();
  Sensitivity result{Eigen::MatrixXd::Zero(count, count), Eigen::VectorXd::Zero(count)};
  // The mixed second derivatives, by each parameter and the points.
  std::vector<Positions> mixed(count, Positions::Zero(3, objective.points().cols()));
  int row = 0;
  for (const Sighting& sighting : objective.sightings()) {
    const Eigen::Vector3f position = sighting.PositionAmong(objective.points());
    const Eigen::Vector2f ray = position.head<2>() / position.z();
    const Eigen::Vector2f residual = ray - sighting.ray;
    const Eigen::Matrix2f weight =
        sighting.information *
        ReprojectionTerm::WeightOf(residual.dot(sighting.information * residual),
                                   1 / Squared(fit.noise));
    for (int i = 0; i < count; ++i) {
      const Eigen::Vector2f pull = weight * slopes.block<2, 1>(row, i);
      result.gradient[i] += pull.dot(residual);
      for (int j = 0; j <= i; ++j) result.information(i, j) += pull.dot(slopes.block<2, 1>(row, j));
      const Eigen::Vector3f force =
          Eigen::Vector3f(pull.x(), pull.y(), -pull.dot(ray)) / position.z();
      for (int corner = 0; corner < 3; ++corner) {
        mixed[i].col(sighting.points[corner]) += sighting.barycentric[corner] * force;
      }
    }
    row += 2;
  }
  const auto dot = [](const Positions& a, const Positions& b) {
    return a.cast<double>().cwiseProduct(b.cast<double>()).sum();
  };
  for (int i = 0; i < count; ++i) {
    Positions response;
    objective.ToControls(mixed[i], response);
    mixed[i] = response;
    objective.Solve(response);
    result.gradient[i] -= dot(response, shape_gradient);
    for (int j = 0; j <= i; ++j) {
      result.information(j, i) = result.information(i, j) -= dot(response, mixed[j]);
    }
  }
  if (!result.information.allFinite() || !result.gradient.allFinite()) return std::nullopt;
  return result;
}

}  // namespace lamina
