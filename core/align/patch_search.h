// Finds the patches of a guessed shape in a frame, from coarse to fine.
#pragma once

#include <absl/status/status.h>

#include "lamina/core/align/patch_matcher.h"
#include "lamina/core/decode/frame_pyramid.h"

namespace lamina {

class PatchSearch {
 public:
  // There must be a level, and all of `vertices` must be in front of the camera. The other
  // arguments must outlive the search. See MatchSettings for `mirrored`.
  PatchSearch(const SurfaceModel& model, std::span<const PatchLevel> levels, const Camera& camera,
              FramePyramid& frame, bool mirrored, const Positions& vertices);

  // Decodes the part of the frame around `vertices`, no finer than the patches are.
  absl::Status Decode(const Positions& vertices) const;

  // Shifts `vertices` in the image by what the levels up to `octaves` coarser than the finest find,
  // then matches the finest. `last_vertices`, unless null, tell the direction of motion blur. See
  // MatchSettings for `near_folds`.
  PatchMatches& Run(int octaves, const Positions* last_vertices, bool near_folds,
                    Positions& vertices);

  // Of the shape that the last Run began with.
  const DepthMap& depths() const { return depths_; }

 private:
  float SpacingPx(int level) const { return levels_[level].spacing * pixels_per_unit_; }
  void Match(int level, const Positions& vertices, MatchSettings settings);
  int LevelForStreak(float length, float samples) const;
  float FindExposure(const Positions& vertices, float distance);
  void AllowForModelError();

  const SurfaceModel& model_;
  std::span<const PatchLevel> levels_;
  const Camera& camera_;
  FramePyramid& frame_;
  bool mirrored_;
  float rays_per_unit_ = 0;
  float pixels_per_unit_ = 0;
  int finest_ = 0;  // Of the levels that the frame resolves.
  DepthMap depths_;
  Eigen::Matrix2Xf motion_;
  PatchMatches matches_;
};

}  // namespace lamina
