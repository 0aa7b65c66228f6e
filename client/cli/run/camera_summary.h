// What a run has learnt about its camera, in words.
#pragma once

#include <string>
#include <vector>

#include "lamina/client/cli/shell/arguments.h"
#include "lamina/core/calibrate/camera_estimate.h"

namespace lamina::cli {

// The focal length and the rolling shutter, if they were estimated, as a line each.
std::string DescribeEstimate(const CameraEstimate& estimate, const CameraOptions& asked);

// Whether a given focal length is one that hardly any camera has.
bool IsImplausible(const Camera& camera);

// What the frames contradict or leave in doubt, and the likely slip.
std::vector<std::string> CameraWarnings(const CameraEstimate& estimate,
                                        const CameraArguments& given, const CameraOptions& asked);

}  // namespace lamina::cli
