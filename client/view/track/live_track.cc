#include "lamina/client/view/track/live_track.h"

#include "lamina/client/cli/run/camera_summary.h"
#include "lamina/client/formats/camera/camera_file.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::view {

absl::StatusOr<std::shared_ptr<LiveTrack>> LiveTrack::Open(const client::Client& client,
                                                           SurfaceHandle surface, ImageSize size) {
  const cli::SurfaceArguments& arguments = surface->arguments;
  LAMINA_ASSIGN_OR_RETURN(v1::CreateSessionRequest request, cli::LoadOptions(arguments));
  LAMINA_ASSIGN_OR_RETURN(const TrackerOptions options, FromProto(request.options()));
  Camera camera = formats::CameraFromFocalLength(0, size);
  if (arguments.camera.given()) {
    LAMINA_ASSIGN_OR_RETURN(camera, cli::LoadCamera(arguments.camera, size));
  }
  *request.mutable_camera() = ToProto(camera);
  LAMINA_RETURN_IF_ERROR(cli::AddSurface(surface->surface, true, request));
  LAMINA_ASSIGN_OR_RETURN(const client::Session session, client.CreateSession(request));
  return std::shared_ptr<LiveTrack>(
      new LiveTrack(std::move(surface), std::move(camera), options.camera, session));
}

LiveTrack::LiveTrack(SurfaceHandle surface, Camera camera, CameraOptions options,
                     const client::Session& session)
    : surface_(std::move(surface)),
      camera_(std::move(camera)),
      options_(std::move(options)),
      stream_(session.OpenStream([this](v1::FrameResult result) { Receive(std::move(result)); },
                                 {.live = true})) {}

absl::StatusOr<TrackedFrame> LiveTrack::Track(v1::Image image, double seconds) {
  constexpr int kPatienceSeconds = 5;
  v1::Frame frame;
  *frame.mutable_image() = std::move(image);
  frame.set_timestamp_seconds(seconds);
  frame.mutable_outputs()->set_uncertainty(true);
  frame.mutable_outputs()->set_visibility(true);

  std::unique_lock sending(sending_);
  if (seconds <= latest_seconds_) {
    TrackedFrame overtaken;
    overtaken.result.set_status(v1::FRAME_STATUS_DROPPED);
    return overtaken;
  }
  latest_seconds_ = seconds;
  frame.set_id(sent_++);
  std::unique_lock lock(mutex_);
  std::future<TrackedFrame> answer = unanswered_.emplace_back().get_future();
  lock.unlock();
  LAMINA_RETURN_IF_ERROR(stream_->Send(std::move(frame)));
  sending.unlock();

  if (answer.wait_for(std::chrono::seconds(kPatienceSeconds)) != std::future_status::ready) {
    return absl::UnavailableError(absl::StrCat("no answer came for ", kPatienceSeconds, " s"));
  }
  TrackedFrame tracked = answer.get();
  if (Found(tracked.result) && tracked.result.has_camera_estimate()) {
    LAMINA_ASSIGN_OR_RETURN(CameraEstimate estimate, FromProto(tracked.result.camera_estimate()));
    estimate.focal_doubt = FocalDoubt::kNone;  // The frame's own doubt tells that.
    tracked.warnings = cli::CameraWarnings(estimate, surface_->arguments.camera, options_);
  }
  return tracked;
}

void LiveTrack::Receive(v1::FrameResult result) {
  const std::lock_guard lock(mutex_);
  TrackedFrame tracked{.result = result, .before = last_found_, .camera = camera_};
  if (result.status() != v1::FRAME_STATUS_DROPPED) {
    last_found_ = Found(result) ? std::optional(std::move(result)) : std::nullopt;
  }
  unanswered_.front().set_value(std::move(tracked));
  unanswered_.pop_front();
}

}  // namespace lamina::view
