// One summand of the cost. To add one, write its header here and name it in terms.cc; terms_test.cc
// then checks its derivatives.
//
// Costs are in units of the observations' variance and lengths in the model's unit, so a term's
// weights describe the material alone and hold for any camera and scene. Equation numbers are those
// of Ngo, Östlund and Fua.
#pragma once

#include <Eigen/Core>
#include <array>
#include <memory>
#include <span>
#include <vector>

#include "lamina/core/solve/normal_matrix.h"
#include "lamina/core/solve/observation.h"
#include "lamina/core/solve/problem.h"

namespace lamina {

// Which cost is being minimised. Each term decides whether it takes part, and with what weight.
enum class Stage {
  kLinear,  // The paper's equation 10.
  kPaper,   // Its equations 12 and 24.
  kSearch,  // On the coarse level: softer, since that cannot follow the surface exactly.
  kSettle,  // The first step on the fine level.
  kFinal,
};

inline bool IsAlgebraic(Stage stage) { return stage == Stage::kLinear || stage == Stage::kPaper; }

struct CostSettings {
  Stage stage = Stage::kFinal;
  float noise = 1;  // The observations' standard deviation, see Observation.
  // On the bending energy: w_r² itself in the algebraic stages, and otherwise a factor on it.
  float bending = 1;
  // For kPaper: what one unit of a reprojection cost is in the algebraic one, and the strain at
  // which the penalty that stands for the inequality balances the slack.
  float unit = 1;
  float allowed_strain = 1;
  // On a level with hinges: how strongly a bend goes on where the surface is not seen.
  float continuation = 1;
};

// An observation on a level's points: the nodes of its lattice, and then any others.
struct Sighting {
  std::array<int, 3> points;
  std::array<int, 3> links;  // Unused if the sighting has a point of its own.
  Eigen::Vector3f barycentric;
  Eigen::Vector2f ray;
  Eigen::Matrix2f information;
  // From the flat facet to the surface, which bulges; see TermInputs::around.
  Eigen::Vector3f lift = Eigen::Vector3f::Zero();

  Eigen::Vector3f PositionAmong(const Positions& positions) const {
    return barycentric[0] * positions.col(points[0]) + barycentric[1] * positions.col(points[1]) +
           barycentric[2] * positions.col(points[2]) + lift;
  }
};

// All of it stays valid while a term that was configured with it is in use.
struct TermInputs {
  const Problem* problem = nullptr;
  const Level* level = nullptr;
  std::span<const Sighting> sightings = {};
  std::span<const Shade> shades = {};  // Their facets are the lattice's.
  int observation_count = 0;           // The sightings may be a sample.
  Positions previous = {};             // The control vertices a moment ago; empty if unknown.
  // The points of a shape near the solution. What depends on it only weakly, such as the surface's
  // normals, is taken from it and then held.
  Positions around = {};
};

struct ShapeState {
  Positions controls;
  Positions points;  // See Sighting.
};

// Half the gradient, as the sum of a part by the points and a part by the control vertices, and
// half the Gauss-Newton matrix.
struct Linearization {
  Positions by_points;
  Positions by_controls;
  NormalMatrix matrix;
};

class Term {
 public:
  virtual ~Term() = default;

  // False if the term is no part of this cost.
  virtual bool Configure(const TermInputs& inputs, const CostSettings& settings) = 0;

  // May be infinite.
  virtual double Cost(const ShapeState& shape) = 0;

  // Adds its derivatives at the shape that was last given to Cost.
  virtual void Linearize(const ShapeState& shape, Linearization& sum) = 0;

  // A stiff residual grows during a step of the points by an amount that the last linearisation
  // misses. Adds half the gradient of the cost of that growth.
  virtual void AddCurvature(const Positions& /*step*/, Positions& /*by_points*/) const {}

  // The scale of the matrix entries in whose rounding a small damping would be lost.
  virtual float Stiffness() const { return 0; }
};

// One of each.
std::vector<std::unique_ptr<Term>> MakeTerms();

inline float Squared(double value) { return value * value; }

}  // namespace lamina
