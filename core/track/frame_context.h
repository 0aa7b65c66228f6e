// What the steps of finding the surface in a frame share.
#pragma once

#include <vector>

#include "lamina/core/solve/fit.h"
#include "lamina/core/track/frame_pyramid.h"
#include "lamina/core/track/frame_result.h"
#include "lamina/core/track/template_parts.h"

namespace lamina {

struct FrameContext {
  const TemplateParts& parts;
  const Camera& camera;
  const Problem& problem;
  FramePyramid& frame;
  StageSeconds& seconds;
};

// A fit, and what it was fitted to.
struct Sighted {
  Fit fit;
  std::vector<Observation> observations;
  // Of the patches that the shape puts in view, the share that is found where it puts them.
  float confirmed_share = 1;
};

}  // namespace lamina
