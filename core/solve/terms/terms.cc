// The list of terms.

#include "lamina/core/solve/terms/algebraic_term.h"
#include "lamina/core/solve/terms/bending_term.h"
#include "lamina/core/solve/terms/hinge_term.h"
#include "lamina/core/solve/terms/inequality_term.h"
#include "lamina/core/solve/terms/length_term.h"
#include "lamina/core/solve/terms/obstacle_term.h"
#include "lamina/core/solve/terms/reprojection_term.h"
#include "lamina/core/solve/terms/self_contact_term.h"
#include "lamina/core/solve/terms/shading_term.h"
#include "lamina/core/solve/terms/trajectory_term.h"
#include "lamina/core/solve/terms/volume_term.h"

namespace lamina {
namespace {

template <typename... Terms>
std::vector<std::unique_ptr<Term>> OneOfEach() {
  std::vector<std::unique_ptr<Term>> terms;
  (terms.push_back(std::make_unique<Terms>()), ...);
  return terms;
}

}  // namespace

std::vector<std::unique_ptr<Term>> MakeTerms() {
  return OneOfEach<ReprojectionTerm, AlgebraicTerm, ShadingTerm, BendingTerm, HingeTerm, LengthTerm,
                   InequalityTerm, VolumeTerm, SelfContactTerm, ObstacleTerm, TrajectoryTerm>();
}

}  // namespace lamina
