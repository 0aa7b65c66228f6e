#include "lamina/core/solve/objective.h"

#include <algorithm>
#include <cmath>

namespace lamina {

void Objective::Reset(const Problem& problem, const Level& level, const Evidence& evidence,
                      Positions previous) {
  const SurfaceModel& model = problem.model;
  const Lattice& lattice = level.lattice;
  const auto on_lattice = [&](const MeshPoint& point) {
    if (level.embedding.empty()) return point;
    return level.embedding.Find(model.faces[point.facet], point.barycentric,
                                PositionOf(point, model.faces, model.rest));
  };
  sightings_.clear();
  sighted_points_.clear();
  shades_.clear();
  if (lattice.is_whole_mesh()) {
    for (const std::span<const Observation> observations : {evidence.points, evidence.outline}) {
      for (const auto& [point, ray, information] : observations) {
        const MeshPoint own = on_lattice(point);
        sightings_.push_back({lattice.faces[own.facet], lattice.face_links[own.facet],
                              own.barycentric, ray, information});
        sighted_points_.push_back(point);
      }
    }
    for (const auto& [point, light, brightness] : evidence.shades) {
      shades_.push_back({on_lattice(point), light, brightness});
    }
  } else {
    // Each costs a dense row of P, and more than these add little. There are no facets for shades.
    constexpr size_t kMostSightings = 4000;
    std::vector<Observation> sample = EvenSample(evidence.points, kMostSightings);
    sample.insert(sample.end(), evidence.outline.begin(), evidence.outline.end());
    basis_ = level.node_basis;
    int row = basis_.rows();
    basis_.Resize(row + sample.size(), level.size());
    for (const auto& [point, ray, information] : sample) {
      basis_.Blend(row, level.vertex_basis, model.faces[point.facet], point.barycentric);
      sightings_.push_back({{row, row, row}, {}, Eigen::Vector3f::UnitX(), ray, information});
      sighted_points_.push_back(point);
      ++row;
    }
  }
  inputs_ = {&problem,
             &level,
             sightings_,
             shades_,
             static_cast<int>(evidence.points.size() + evidence.outline.size()),
             std::move(previous)};
}

void Objective::Lift(const Positions& controls) {
  const SurfaceModel& model = inputs_.problem->model;
  if (model.embedding.empty()) return;  // The facets are the surface.
  Positions vertices;
  level().Expand(controls, vertices);
  for (size_t i = 0; i < sightings_.size(); ++i) {
    sightings_[i].lift += PositionOf(sighted_points_[i], model.faces, vertices) -
                          sightings_[i].PositionAmong(inputs_.around);
  }
}

bool Objective::Configure(const CostSettings& settings, const Positions& around) {
  ToPoints(around, inputs_.around);
  if (settings.stage == Stage::kLinear) {
    // That problem has no scale.
    for (Sighting& sighting : sightings_) sighting.lift.setZero();
  } else {
    Lift(around);
  }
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

bool Objective::Factor(float damping) { return linearization_.matrix.Factor(damping, factor_); }

bool Objective::FactorAt(const Positions& controls, Positions& gradient) {
  if (Cost(controls) == INFINITY) return false;
  Linearize(gradient);
  // As a prior, the least damping says that no vertex is off by much more than the surface's size.
  for (float damping = 0.1F; damping < 1e12F; damping *= 4) {
    if (Factor(damping)) return true;
  }
  return false;
}

void Objective::CurvatureGradient(const Positions& step, Positions& gradient) {
  ToPoints(step, point_step_);
  linearization_.by_points.setZero(3, point_step_.cols());
  for (const Term* term : active_) term->AddCurvature(point_step_, linearization_.by_points);
  ToControls(linearization_.by_points, gradient);
}

}  // namespace lamina
