// One camera's stream through the service, a request of the page a frame.
#pragma once

#include <absl/status/statusor.h>

#include <deque>
#include <future>
#include <mutex>

#include "lamina/client/library/client.h"
#include "lamina/client/view/track/shown_surface.h"
#include "lamina/client/view/tracked_frame.h"
#include "lamina/core/calibrate/camera_estimate.h"

namespace lamina::view {

// Thread-safe.
class LiveTrack {
 public:
  static absl::StatusOr<std::shared_ptr<LiveTrack>> Open(const client::Client& client,
                                                         SurfaceHandle surface, ImageSize size);

  const ShownSurface& surface() const { return *surface_; }

  // A frame that a later one has overtaken is answered as dropped. UNAVAILABLE if the service does
  // not answer in a few seconds.
  absl::StatusOr<TrackedFrame> Track(v1::Image image, double seconds);

 private:
  LiveTrack(SurfaceHandle surface, Camera camera, CameraOptions options,
            const client::Session& session);
  void Receive(v1::FrameResult result);

  const SurfaceHandle surface_;
  const Camera camera_;
  const CameraOptions options_;

  std::mutex sending_;
  uint64_t sent_ = 0;
  double latest_seconds_ = -1;

  std::mutex mutex_;
  std::deque<std::promise<TrackedFrame>> unanswered_;
  std::optional<v1::FrameResult> last_found_;

  // Last, so that its thread ends first.
  const std::unique_ptr<client::Stream> stream_;
};

}  // namespace lamina::view
