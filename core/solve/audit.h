// Checks that a fit leans the right way and has the detail that its inliers ask for, and puts it
// right.
#pragma once

#include <optional>

#include "lamina/core/solve/descender.h"
#include "lamina/core/solve/solver.h"

namespace lamina {

// Tries every start, and then as fine a level as the inliers ask for. `fit` may be empty, and stays
// so if no start is in front of the camera. `control_rays` are the sight lines of the coarse
// control vertices; see SolveRequest for `missed`.
void SearchThoroughly(Descender& descender, const Positions& control_rays,
                      std::span<const MeshPoint> missed, std::optional<Fit>& fit);

// As much as the request asks for.
void Audit(Descender& descender, const SolveRequest& request, Fit& fit);

}  // namespace lamina
