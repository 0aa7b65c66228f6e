// Streams an input through the service into an output folder.
#pragma once

#include <absl/status/statusor.h>

#include <functional>
#include <string>
#include <vector>

#include "lamina/client/cli/commands.h"
#include "lamina/client/cli/input/run_input.h"
#include "lamina/client/cli/run/seen_summary.h"
#include "lamina/core/calibrate/camera_estimate.h"

namespace lamina::cli {

struct RunSummary {
  int frames = 0;
  int found = 0;
  int dropped = 0;
  int invalid = 0;
  std::string first_not_found;    // The reason.
  std::vector<double> server_ms;  // Of the frames that were processed.
  double seconds = 0;             // From the first frame to the last file.
  SeenSummary seen;
  std::string pictures;                  // What became of --replace, as a line; or empty.
  std::optional<CameraEstimate> camera;  // The last that a result carried.

  // "Found the surface in 9 of 10 frames ...", with a newline.
  std::string Format() const;
};

// Sees each result after its files are written.
using ResultObserver = std::function<void(const v1::FrameResult&)>;

// Ctrl-C ends the input early; the frames under way are still written, if they are answered soon.
absl::StatusOr<RunSummary> RunReconstruction(const ReconstructArguments& arguments, RunInput& input,
                                             const EmbeddedService& embedded,
                                             const ResultObserver& observer = nullptr);

}  // namespace lamina::cli
