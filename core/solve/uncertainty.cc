#include "lamina/core/solve/uncertainty.h"

#include "lamina/core/solve/solve_workspace.h"

namespace lamina {
namespace {

// The control vertices' covariance, summed over x, y and z.
Eigen::MatrixXf ControlCovariance(const Problem& problem, std::span<const Observation> inliers,
                                  const Fit& fit) {
  const Level& level = problem.model.fine;
  Objective& objective = problem.workspace.objective;
  objective.Reset(problem, level, inliers);
  // Bends go on where they are not seen, further than the prior that fits best would have them.
  objective.Configure({.noise = fit.noise, .bending = 0.25F});
  Positions column;
  objective.Cost(fit.controls);
  objective.Linearize(column);
  // As a prior, the least damping says that no vertex is off by much more than the surface's size.
  for (float damping = 0.1F; !objective.Factor(damping); damping *= 4) {
    if (damping > 1e12F) return Eigen::MatrixXf::Ones(level.size(), level.size());
  }
  Eigen::MatrixXf covariance = Eigen::MatrixXf::Zero(level.size(), level.size());
  for (int control = 0; control < level.size(); ++control) {
    for (int axis = 0; axis < 3; ++axis) {
      column.setZero();
      column(axis, control) = 1;
      objective.Solve(column);
      covariance.col(control) += column.row(axis);
    }
  }
  return covariance;
}

}  // namespace

Eigen::VectorXf VertexUncertainty(const Problem& problem, std::span<const Observation> observations,
                                  const Fit& fit) {
  const Level& level = problem.model.fine;
  const Eigen::MatrixXf covariance =
      ControlCovariance(problem, Select(observations, fit.inliers), fit);
  Eigen::VectorXf variances(fit.vertices.cols());
  if (level.is_identity()) {
    for (int i = 0; i < level.size(); ++i) variances[level.controls[i]] = covariance(i, i);
  } else {
    for (int vertex = 0; vertex < variances.size(); ++vertex) {
      const Eigen::Map<const Eigen::VectorXf> row(level.vertex_basis.row(vertex), level.size());
      variances[vertex] = row.dot(covariance * row);
    }
  }
  float total_odds = 1;
  for (const Fit::Rival& rival : fit.rivals) total_odds += rival.odds;
  Positions vertices;
  for (const Fit::Rival& rival : fit.rivals) {
    level.Expand(rival.controls, vertices);
    variances += rival.odds / total_odds * (vertices - fit.vertices).colwise().squaredNorm();
  }
  return variances.cwiseMax(0).cwiseSqrt();
}

}  // namespace lamina
