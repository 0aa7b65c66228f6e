// A pass over the frames that keeps nothing but what they say about the camera.
#pragma once

#include <absl/status/statusor.h>

#include <optional>

#include "lamina/client/cli/input/run_input.h"
#include "lamina/client/library/client.h"

namespace lamina::cli {

// Ends early once the estimate has settled, or at a zoom, and then gives the one before that. Empty
// if the frames can be read only once, or if none was answered with an estimate.
absl::StatusOr<std::optional<v1::CameraEstimate>> SurveyCamera(
    const client::Client& client, const v1::CreateSessionRequest& request, const RunInput& input,
    int most_frames, bool quiet);

}  // namespace lamina::cli
