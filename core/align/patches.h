// Small squares of the surface's appearance, at a ladder of scales, ready to be aligned with
// frames.
#pragma once

#include <Eigen/Core>
#include <array>
#include <vector>

#include "lamina/core/align/patch_texture.h"
#include "lamina/core/appearance/appearance.h"
#include "lamina/core/geometry/clean_mesh.h"
#include "lamina/core/model/surface_model.h"

namespace lamina {

struct Patch {
  // The centre, then the middles of the left, right, top and bottom sides.
  std::array<MeshPoint, 5> anchors;
  bool mirrored;  // Whether a camera in front of the surface sees it mirrored.
  float grey;     // The mean of its samples.
  PatchTexture texture;
  PatchSurround surround;
};

struct PatchLevel {
  float spacing;  // Between samples on the surface, as a share of the square root of its area.
  std::vector<Patch> patches;
  // As many again, between those, for where the surface bends tightly. Empty on a coarse level.
  std::vector<Patch> fold_patches = {};
};

// The finest first, each with √2 times the spacing of the one before. A level has at most about 600
// patches, spread evenly over what has texture. `appearance` is of the mesh `mesh` was made from.
std::vector<PatchLevel> MakePatchLevels(const Appearance& appearance, const CleanMesh& mesh,
                                        const SurfaceModel& model);

}  // namespace lamina
