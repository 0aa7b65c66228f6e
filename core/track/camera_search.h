// Finds the surface in a frame while the camera is still being learnt.
#pragma once

#include <absl/status/statusor.h>

#include <functional>

#include "lamina/core/calibrate/calibrator.h"
#include "lamina/core/find/frame_context.h"
#include "lamina/core/track/motion_history.h"

namespace lamina {

struct CameraSearch {
  const Problem& problem;
  Calibrator& calibrator;
  MotionHistory& history;  // It follows every change of the camera.
  // With the calibrator's present camera. Fails with NotFound and the reason, or for bad input.
  std::function<absl::StatusOr<Sighted>()> find;
  bool in_image;
  int64_t frame;
  double interval;  // Seconds since the last shape of the history.
  bool thorough;    // Whether every other camera is tried in this frame, or one in turn.
  double& seconds;  // Gets the time that `find` does not account for.
};

// Fails as `find` does, and then leaves the calibrator as it was.
absl::StatusOr<Sighted> FindWithCamera(const CameraSearch& search);

}  // namespace lamina
