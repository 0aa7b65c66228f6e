// The one way into the solver: fits a shape to observations, by the method that the options name.
#pragma once

#include <absl/status/statusor.h>

#include <optional>
#include <span>

#include "lamina/core/solve/fit.h"

namespace lamina {

// Whether other ways for the surface to lean, and other levels, compete with the shape that the
// start or the previous shape leads to.
enum class AuditKind {
  kNone,
  kInTurn,  // A few of them, and others at the next turn.
  kThorough,
};

struct SolveRequest {
  Evidence evidence = {};  // Without a start, only its points are read.
  // The model's vertices, close to the solution. With it, the observations must be mostly right,
  // and the caller judges the fit (see CheckFit). Without it most may be wrong, and a fit has
  // passed every check.
  const Positions* start = nullptr;
  // With a start: the observations' noise. If empty, they are patches that state their own.
  std::optional<float> noise = std::nullopt;
  int level = 0;  // With a start: the level to descend on, see Shape.
  // The shape a moment ago. Most of its bending is expected to last, and without a start it
  // replaces the search for one if it still fits.
  const Shape* previous = nullptr;
  // Above 1, the bends at the rim of what is observed go on more strongly than is usual.
  float continuation = 1;
  AuditKind audit = AuditKind::kNone;
  // Points that should have been observed, and were not. The audit looks at their regions first.
  std::span<const MeshPoint> missed = {};
  int turn = 0;  // Counts the frames of a stream.
};

// Fails with NotFound and the reason.
absl::StatusOr<Fit> Solve(const Problem& problem, const SolveRequest& request);

}  // namespace lamina
