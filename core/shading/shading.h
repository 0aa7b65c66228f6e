// Reads the normals of blank parts from their brightness.
//
// The brightness over the template's is taken to be ambient + light · normal. The patches, whose
// normals the print fixes, give the light. Where they cannot tell it, because they are flat or under
// shadows or gloss, its variance leaves the blank parts' shading without weight.
#pragma once

#include <span>
#include <vector>

#include "lamina/core/align/patch_matcher.h"
#include "lamina/core/shading/blank_spots.h"

namespace lamina {

// `depths` is drawn from `vertices`, and `patches` were found near them.
std::vector<Shade> ObserveShading(const SurfaceModel& model, std::span<const BlankSpot> spots,
                                  const Positions& vertices, const DepthMap& depths,
                                  const PatchMatches& patches, const Camera& camera,
                                  const GreyImage& image);

}  // namespace lamina
