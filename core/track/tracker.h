// One stream's state from frame to frame.
#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <optional>
#include <span>

#include "lamina/core/geometry/camera.h"
#include "lamina/core/solve/solve_options.h"
#include "lamina/core/track/correspondence.h"
#include "lamina/core/track/frame_result.h"
#include "lamina/core/track/surface_template.h"
#include "lamina/core/track/workspace.h"
#include "lamina/core/vision/image.h"

namespace lamina {

struct TrackingOptions {
  // Solve every frame on its own, as the paper's evaluation does.
  bool independent = false;
  // Temporal smoothing of the output, from 0 (none) to 1 (strongest).
  double smoothing = 0;
};

struct TrackerOptions {
  SolveOptions solve = {};
  TrackingOptions tracking = {};
  CameraOptions camera = {};
};

absl::Status ValidateTrackerOptions(const TrackerOptions& options);

struct FrameRequest {
  // Capture time on any clock. Without it frames count as evenly spaced.
  std::optional<double> timestamp_seconds = std::nullopt;
  OutputSelection outputs = {};
  // Where to work. If null, the call borrows a workspace from a pool that the process shares.
  Workspace* workspace = nullptr;
};

// Not thread-safe, but calls may come from changing threads. Working memory is a Workspace's,
// so an idle tracker holds little more than its last shapes.
class Tracker {
 public:
  // A camera without a size takes the first image's. One whose fx and fy are 0 has them estimated,
  // and its principal point in the middle unless it gives one. `start` is what an earlier tracker
  // with the same arguments had learnt.
  static absl::StatusOr<std::unique_ptr<Tracker>> Create(
      std::shared_ptr<const SurfaceTemplate> surface, const Camera& camera,
      const TrackerOptions& options = {},
      const std::optional<CameraEstimate>& start = std::nullopt);
  ~Tracker();

  // An error means that the input is invalid; it leaves the tracker as it was.
  absl::StatusOr<FrameResult> Process(const ImageView& image, const FrameRequest& request = {});
  absl::StatusOr<FrameResult> Process(std::span<const Correspondence> correspondences,
                                      const FrameRequest& request = {});

 private:
  struct State;
  explicit Tracker(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace lamina
