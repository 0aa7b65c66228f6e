// What the steps of finding the surface in a frame share.
#pragma once

#include <vector>

#include "lamina/core/calibrate/camera_estimate.h"
#include "lamina/core/calibrate/shutter.h"
#include "lamina/core/decode/frame_pyramid.h"
#include "lamina/core/find/stage_seconds.h"
#include "lamina/core/outline/outline_search.h"
#include "lamina/core/prepare/template_parts.h"
#include "lamina/core/shading/shading.h"
#include "lamina/core/solve/fit.h"

namespace lamina {

// What a stream has learnt about its scene.
struct Beliefs {
  BorderBeliefs border;
  LightBelief light;
};

struct FrameContext {
  const TemplateParts& parts;
  const Camera& camera;
  const Problem& problem;
  const Beliefs& beliefs;
  FramePyramid& frame;
  ScaleSpace& scale_space;
  StageSeconds& seconds;
  Handedness handedness;  // With mirrored frames, the camera is one that is SeenInMirror.
  Shutter shutter;        // For a surface that has moved here from the frame before.

  bool shows_mirror_image() const {
    return handedness == Handedness::kMirroredFrames || handedness == Handedness::kMirroredPicture;
  }
};

// A fit, and what it was fitted to, at the time of the image's middle.
struct Sighted {
  Fit fit;
  std::vector<Observation> observations;
  OutlineMatches outline = {};
  ShadingMatches shading = {};
  // Of the patches that the shape puts in view, the share that is found where it puts them.
  float confirmed_share = 1;
  bool tile_in_doubt = false;     // Whether no frame has yet ruled out a slip by a period.
  std::vector<int> sources = {};  // From correspondences: which one each observation is.
  std::optional<Region> next_region = std::nullopt;

  // The patches and the points of the outline that are where the shape has them.
  int support() const { return fit.inliers.size() + outline.reached; }
};

}  // namespace lamina
