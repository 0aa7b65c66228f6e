// The cost of a shape as a function of one level's control vertices: a sum of the terms in terms/.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "lamina/core/solve/observation.h"
#include "lamina/core/solve/terms/term.h"

namespace lamina {

// Holds its buffers from one use to the next.
class Objective {
 public:
  explicit Objective(std::vector<std::unique_ptr<Term>> terms = MakeTerms())
      : terms_(std::move(terms)) {}

  // `problem` and `level` must outlive their use here. `previous`, unless empty, has the
  // control vertices a moment ago.
  void Reset(const Problem& problem, const Level& level, const Evidence& evidence,
             Positions previous = {});

  // Needed after each Reset. `around` are control vertices near the solution, see TermInputs.
  // False if no term takes part.
  bool Configure(const CostSettings& settings, const Positions& around);

  // Infinite if an observed point is behind the camera.
  double Cost(const Positions& controls);

  // Half the gradient, and half the Gauss-Newton matrix, at the controls last given to Cost.
  void Linearize(Positions& gradient);

  // Any less is lost in the rounding of the matrix.
  float LeastDamping() const;

  // Factors the last linearisation's matrix; false if that needs more damping.
  [[nodiscard]] bool Factor(float damping);

  // Linearises at `controls`, and factors with as little damping as will do. False if none does.
  [[nodiscard]] bool FactorAt(const Positions& controls, Positions& gradient);

  // Multiplies by the inverse of the factored matrix.
  void Solve(Positions& vector) { factor_.Solve(vector); }
  Positions InverseDiagonal() const { return factor_.InverseDiagonal(); }

  // See Term::AddCurvature.
  void CurvatureGradient(const Positions& step, Positions& gradient);

  int observation_count() const { return inputs_.observation_count; }
  const Level& level() const { return *inputs_.level; }
  // One for each point of the evidence and then of its outline, unless those are thousands.
  std::span<const Sighting> sightings() const { return sightings_; }
  // The points of the controls last given to Cost, and the way back for a gradient.
  const Positions& points() const { return shape_.points; }
  void ToControls(const Positions& points, Positions& controls) const;

 private:
  const Basis& basis() const {
    return level().lattice.is_whole_mesh() ? level().node_basis : basis_;
  }
  void Lift(const Positions& controls);
  void ToPoints(const Positions& controls, Positions& points) const;

  std::vector<std::unique_ptr<Term>> terms_;
  std::vector<Term*> active_;
  TermInputs inputs_;
  // Where the lattice is only a sample, each observation adds a point with its own row of P.
  Basis basis_;
  std::vector<Sighting> sightings_;
  std::vector<Shade> shades_;
  std::vector<MeshPoint> sighted_points_;  // On the model's mesh.
  ShapeState shape_;
  Positions point_step_;
  Linearization linearization_;
  FactoredMatrix factor_;
};

}  // namespace lamina
