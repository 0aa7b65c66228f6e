// Looks for a level's patches in a frame, near where a shape puts them.
#pragma once

#include <climits>
#include <numeric>
#include <vector>

#include "lamina/core/align/depth_map.h"
#include "lamina/core/align/patches.h"
#include "lamina/core/decode/decode.h"
#include "lamina/core/solve/observation.h"

namespace lamina {

struct PatchMatches {
  std::vector<Observation> observations;  // Their noise is 1.
  std::vector<MeshPoint> missed;          // Those in view that were not found.
  int in_view = 0;     // Of the patches tried, those that the shape says the frame must show.
  float likeness = 0;  // The sum of the matched patches', see PatchAlignment.
  // For each observation, the patch's mean grey level in the template and in the frame.
  std::vector<Eigen::Vector2f> greys;

  // How much brighter the frame is than the template. There must be an observation.
  float gain() const {
    const Eigen::Vector2f sum = std::accumulate(greys.begin(), greys.end(), Eigen::Vector2f(1, 1));
    return sum[1] / sum[0];
  }
};

struct MatchSettings {
  int most_patches = INT_MAX;  // An even sample of the level's is tried.
  float precision = 0.25F;     // See AlignPatch.
  // How far each vertex's ray moved since the frame before, and the share of that during which the
  // shutter was open.
  const Eigen::Matrix2Xf* motion = nullptr;
  float exposure = 0;
  // Whether the fold patches are tried too, where the shape bends tightly.
  bool near_folds = false;
  bool mirrored = false;  // Whether the frame shows the picture as a mirror would.
};

// Leaves out patches that face away, of which the surface hides a part, or that reach out of the
// image.
void MatchPatches(const SurfaceModel& model, const PatchLevel& level, const Positions& vertices,
                  const DepthMap& depths, const Camera& camera, const GreyImage& image,
                  const MatchSettings& settings, PatchMatches& matches);

}  // namespace lamina
