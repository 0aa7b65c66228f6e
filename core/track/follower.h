// Brings a guessed shape into register with a frame, and checks the result against the frame.
//
// Every patch is compared with the template, never with an earlier frame, so nothing can drift.
#pragma once

#include <absl/status/statusor.h>

#include <vector>

#include "lamina/core/solve/fit.h"
#include "lamina/core/track/frame_pyramid.h"
#include "lamina/core/track/frame_result.h"
#include "lamina/core/track/template_parts.h"

namespace lamina {

// A fit, and what it was fitted to.
struct Sighted {
  Fit fit;
  std::vector<Observation> observations;
  // Of the patches that the shape puts in view, the share that is found where it puts them.
  float confirmed_share = 1;
};

// All that the work on one frame refers to.
struct FrameContext {
  const TemplateParts& parts;
  const Camera& camera;
  const Problem& problem;
  FramePyramid& frame;
  StageSeconds& seconds;
};

// With `audit`, other ways for the surface to lean compete with the guess's. Fails with NotFound
// and the reason, or with the error of a frame that cannot be decoded.
absl::StatusOr<Sighted> Follow(const FrameContext& context, Positions vertices, bool audit);

}  // namespace lamina
