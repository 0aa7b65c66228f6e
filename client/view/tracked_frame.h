#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lamina/core/geometry/camera.h"
#include "lamina/v1/frame.pb.h"

namespace lamina::view {

// What is known of one frame, live or from a result folder.
struct TrackedFrame {
  v1::FrameResult result = {};
  // The frame before, if it has a mesh. A rolling shutter shows the motion between them.
  std::optional<v1::FrameResult> before = std::nullopt;
  // For a result without an estimate. Its focal length is open if no camera is known.
  Camera camera = {};
  std::vector<std::string> warnings = {};
};

}  // namespace lamina::view
