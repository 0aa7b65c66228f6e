#include "lamina/core/solve/uncertainty.h"

#include "lamina/core/geometry/checkpoint.h"
#include "lamina/core/solve/solve_workspace.h"
#include "lamina/core/solve/thresholds.h"

namespace lamina {
namespace {

using namespace thresholds::doubt;

// Leaves the objective with the factor of the normal equations. False if there is none.
bool FactorAt(const Problem& problem, const Evidence& evidence, const Fit& fit) {
  Objective& objective = problem.workspace.objective;
  std::vector<Observation> outline(evidence.outline.begin(), evidence.outline.end());
  for (Observation& point : outline) point.information /= kOutlinePointsPerError;
  objective.Reset(problem, problem.model.fine[fit.level],
                  {evidence.points, outline, evidence.shades});
  objective.Configure(
      {.noise = fit.noise, .bending = fit.level == 0 ? kSmoothBending : kHingeBending},
      fit.controls);
  Positions gradient;
  return objective.FactorAt(fit.controls, gradient);
}

// Of the model's vertices, summed over x, y and z.
Eigen::VectorXf VertexVariances(Objective& objective) {
  const Level& level = objective.level();
  if (level.is_identity()) {
    const Eigen::VectorXf of_controls = objective.InverseDiagonal().colwise().sum();
    if (!level.embedding.empty()) return level.embedding.Interpolate(of_controls);
    Eigen::VectorXf variances(level.size());
    variances(level.controls) = of_controls;
    return variances;
  }
  Eigen::MatrixXf covariance = Eigen::MatrixXf::Zero(level.size(), level.size());
  Positions column(3, level.size());
  for (int control = 0; control < level.size(); ++control) {
    Checkpoint();
    for (int axis = 0; axis < 3; ++axis) {
      column.setZero();
      column(axis, control) = 1;
      objective.Solve(column);
      covariance.col(control) += column.row(axis);
    }
  }
  Eigen::VectorXf variances(level.vertex_basis.rows());
  for (int vertex = 0; vertex < variances.size(); ++vertex) {
    const Eigen::Map<const Eigen::VectorXf> row(level.vertex_basis.row(vertex), level.size());
    variances[vertex] = row.dot(covariance * row);
  }
  return variances;
}

}  // namespace

Eigen::VectorXf VertexUncertainty(const Problem& problem, const Evidence& evidence,
                                  const Fit& fit) {
  if (!FactorAt(problem, evidence, fit)) {
    return Eigen::VectorXf::Ones(fit.vertices.cols());
  }
  Eigen::VectorXf variances = VertexVariances(problem.workspace.objective);
  const float residual = ResidualNoise(problem.model, evidence.points, fit.vertices) / fit.noise;
  variances *= std::clamp(residual / kUsualResidual, kLeastVarianceShare, 1.0F);
  // Lengths that the fit cannot keep are wrong in the template, or in the fit. Either way the
  // surface's size is in doubt by as much, and with it the depth.
  const Strain strain = StrainOf(problem.model, fit);
  variances += Squared(kDepthPerStretch * strain.stretch + kDepthPerShear * strain.on_bias) *
               fit.vertices.colwise().squaredNorm();
  float total_odds = 1;
  for (const Fit::Rival& rival : fit.rivals) total_odds += rival.odds;
  for (const auto& [vertices, odds] : fit.rivals) {
    variances += odds / total_odds * (vertices - fit.vertices).colwise().squaredNorm();
  }
  return variances.cwiseMax(0).cwiseSqrt();
}

}  // namespace lamina
