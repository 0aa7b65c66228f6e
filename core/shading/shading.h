// Reads the normals of blank parts from their brightness.
//
// The brightness over the template's is taken to be ambient + light · normal. The patches, whose
// normals the print fixes, give the light. Where they cannot tell it, because they are flat or
// under shadows or gloss, its variance leaves the blank parts' shading without weight.
#pragma once

#include <span>
#include <vector>

#include "lamina/core/align/patch_matcher.h"
#include "lamina/core/shading/blank_spots.h"

namespace lamina {

// What a stream knows of the light, in units of the patches' mean brightness.
struct LightBelief {
  Eigen::Vector3f light = Eigen::Vector3f::Zero();
  Eigen::Matrix3f covariance = 0.3F * Eigen::Matrix3f::Identity();
};

struct ShadingMatches {
  std::vector<Shade> shades;
  LightBelief belief;  // With what this frame adds.
};

// `depths` is drawn from `vertices`, and `patches` were found near them.
ShadingMatches ObserveShading(const SurfaceModel& model, std::span<const BlankSpot> spots,
                              const Positions& vertices, const DepthMap& depths,
                              const PatchMatches& patches, const Camera& camera,
                              const GreyImage& image, const LightBelief& belief);

}  // namespace lamina
