// Small squares of the surface's appearance, at a ladder of scales, ready to be aligned with
// frames.
#pragma once

#include <Eigen/Core>
#include <array>
#include <vector>

#include "lamina/core/geometry/clean_mesh.h"
#include "lamina/core/geometry/lanes.h"
#include "lamina/core/vision/appearance.h"

namespace lamina {

inline constexpr int kPatchSide = kLanes;
// Sample coordinates run from -kPatchRadius to kPatchRadius.
inline constexpr float kPatchRadius = (kPatchSide - 1) / 2.0F;
inline constexpr Lanes kPatchCoordinates = {-3.5F, -2.5F, -1.5F, -0.5F, 0.5F, 1.5F, 2.5F, 3.5F};
// The sum of the squares of one coordinate over a patch.
inline constexpr float kPatchMoment = kPatchSide * 42.0F;

using PatchSamples = std::array<Lanes, kPatchSide>;  // Row by row.

// Light changes the samples by a gain, an offset and a ramp. All three arrays are orthogonal to
// offsets and ramps, and the gradients to the values too, so alignment need not estimate them.
struct PatchTexture {
  PatchSamples values;  // Of length 1.
  PatchSamples gradient_x;
  PatchSamples gradient_y;
  Eigen::Matrix2f hessian;          // The gradients' products.
  Eigen::Matrix2f inverse_hessian;  // Damped, so that a patch does not slide along an edge.
};

struct Patch {
  // A point of the clean mesh.
  struct Anchor {
    Face vertices;
    Eigen::Vector3f weights;
  };
  int facet;  // The centre's.
  // The centre, then the middles of the left, right, top and bottom sides.
  std::array<Anchor, 5> anchors;
  bool mirrored;  // Whether a camera in front of the surface sees it mirrored.
  PatchTexture texture;
};

struct PatchLevel {
  float spacing;  // Between samples on the surface, as a share of the square root of its area.
  std::vector<Patch> patches;
};

// The finest first, each with √2 times the spacing of the one before. A level has at most about 600
// patches, spread evenly over what has texture. `appearance` is of the mesh `mesh` was made from.
std::vector<PatchLevel> MakePatchLevels(const Appearance& appearance, const CleanMesh& mesh);

}  // namespace lamina
