// Guesses at a part of the surface that the frame does not show where a shape has it.
#pragma once

#include <vector>

#include "lamina/core/align/patch_matcher.h"

namespace lamina {

// Finds the straight line on a flat template beyond which most patches were missed, and gives
// `vertices` with that part rolled up: to either side, by several angles, and from several
// distances past the line, since a part that rolls over also covers some print before it. Empty if
// the missed patches are not beyond any line.
std::vector<Positions> RolledUpGuesses(const SurfaceModel& model, const Positions& vertices,
                                       const PatchMatches& patches);

}  // namespace lamina
