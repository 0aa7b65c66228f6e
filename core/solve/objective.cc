#include "lamina/core/solve/objective.h"

#include <algorithm>
#include <cmath>

namespace lamina {

void Objective::Reset(const Problem& problem, const Level& level,
                      std::span<const Observation> observations,
                      const Positions* previous_vertices) {
  sightings_.clear();
  if (level.lattice.is_whole_mesh()) {
    for (const auto& [facet, barycentric, ray, information] : observations) {
      const auto& [nodes, links] = level.lattice.facets[facet];
      sightings_.push_back({nodes, links, barycentric, ray, information});
    }
  } else {
    // Each costs a dense row of P, and more than these add little.
    constexpr size_t kMostSightings = 4000;
    const std::vector<Observation> sample = EvenSample(observations, kMostSightings);
    basis_ = level.node_basis;
    int point = basis_.rows();
    basis_.Resize(point + sample.size(), level.size());
    for (const auto& [facet, barycentric, ray, information] : sample) {
      basis_.Blend(point, level.vertex_basis, problem.model.faces[facet], barycentric);
      sightings_.push_back({{point, point, point}, {}, Eigen::Vector3f::UnitX(), ray, information});
      ++point;
    }
  }
  inputs_ = {&problem, &level, sightings_, static_cast<int>(observations.size()),
             previous_vertices != nullptr ? level.ControlsOf(*previous_vertices) : Positions()};
}

bool Objective::Configure(const CostSettings& settings) {
  active_.clear();
  for (const std::unique_ptr<Term>& term : terms_) {
    if (term->Configure(inputs_, settings)) active_.push_back(term.get());
  }
  return !active_.empty();
}

void Objective::ToPoints(const Positions& controls, Positions& points) const {
  if (level().is_identity()) {
    points = controls;
  } else {
    basis().Apply(controls, points);
  }
}

void Objective::ToControls(const Positions& points, Positions& controls) const {
  if (level().is_identity()) {
    controls = points;
  } else {
    basis().ApplyTransposed(points, controls);
  }
}

double Objective::Cost(const Positions& controls) {
  shape_.controls = controls;
  ToPoints(controls, shape_.points);
  double cost = 0;
  for (Term* term : active_) cost += term->Cost(shape_);
  return std::isfinite(cost) ? cost : INFINITY;
}

void Objective::Linearize(Positions& gradient) {
  linearization_.by_points.setZero(3, shape_.points.cols());
  linearization_.by_controls.setZero(3, shape_.controls.cols());
  linearization_.matrix.Reset(level(), basis(), shape_.points.cols());
  for (Term* term : active_) term->Linearize(shape_, linearization_);
  ToControls(linearization_.by_points, gradient);
  gradient += linearization_.by_controls;
}

float Objective::LeastDamping() const {
  float stiffness = 0;
  for (const Term* term : active_) stiffness = std::max(stiffness, term->Stiffness());
  return 1e-7F * stiffness;
}

bool Objective::Factor(float damping) {
  linearization_.matrix.Assemble(damping, factor_);
  return factor_.Factor();
}

void Objective::CurvatureGradient(const Positions& step, Positions& gradient) {
  ToPoints(step, point_step_);
  linearization_.by_points.setZero(3, point_step_.cols());
  for (const Term* term : active_) term->AddCurvature(point_step_, linearization_.by_points);
  ToControls(linearization_.by_points, gradient);
}

}  // namespace lamina
