#include "lamina/core/solve/linear_solve.h"

#include <cmath>

#include "lamina/core/geometry/checkpoint.h"

namespace lamina {
namespace {

float LinkLengthRatio(const Level& level, const Positions& controls) {
  const Positions nodes = level.NodesOf(controls);
  float length = 0;
  float rest_length = 0;
  for (const Link& link : level.lattice.links) {
    length += (nodes.col(link.to) - nodes.col(link.from)).norm();
    rest_length += link.length;
  }
  return length / rest_length;
}

}  // namespace

std::optional<Positions> SolveLinear(Objective& objective, float bending) {
  constexpr int kMostIterations = 40;
  const Level& level = objective.level();
  Positions controls = Positions::Zero(3, level.size());
  controls.row(2).setConstant(1 / std::sqrt(level.size()));
  objective.Configure({.stage = Stage::kLinear, .bending = bending}, controls);
  Positions previous;
  objective.Cost(controls);
  objective.Linearize(previous);

  // The matrix is nearly singular by design. A shift leaves its eigenvectors as they are.
  float shift = 1e-6F;
  while (!objective.Factor(shift)) {
    shift *= 10;
    if (shift > 1e6F) return std::nullopt;
  }
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    Checkpoint();
    previous = controls;
    objective.Solve(controls);
    controls.normalize();
    if ((controls - previous).norm() < 1e-4F) break;
  }
  controls /= std::copysign(LinkLengthRatio(level, controls), controls.row(2).sum());
  return controls.allFinite() ? std::optional(controls) : std::nullopt;
}

}  // namespace lamina
