#include "lamina/server/rpc/queued_frame.h"

#include <utility>

#include "lamina/core/geometry/status.h"
#include "lamina/proto/convert/convert.h"
#include "lamina/server/observe/log.h"
#include "lamina/server/session/guarded.h"
#include "lamina/server/session/limits.h"

namespace lamina::server {
namespace {

// Upper estimates of the working memory, beside a copy of the message.
constexpr int64_t kWorkBytesPerFrame = 24 << 20;
constexpr int64_t kWorkBytesPerPixel = 2;
constexpr int64_t kWorkBytesPerMatch = 500;

absl::StatusOr<FrameResult> Track(const FrameMessage& message, Tracker& tracker,
                                  const Limits& limits, WorkerMemory& memory) {
  LAMINA_RETURN_IF_ERROR(message.status());
  const v1::Frame& frame = message.header();
  FrameRequest request = RequestOf(frame);
  request.workspace = &memory.workspace;
  const int64_t bytes = kWorkBytesPerFrame + message.size();
  LAMINA_RETURN_IF_ERROR(memory.claim(bytes));
  if (frame.has_image()) {
    LAMINA_ASSIGN_OR_RETURN(ImageView image, FromProto(frame.image()));
    image.bytes = message.ImageBytes(memory.message_bytes);
    image.part = PartOf(frame);
    if (image.part) image.part->must_suffice = !message.live();
    LAMINA_ASSIGN_OR_RETURN(const int64_t pixels, CheckImage(image, limits));
    LAMINA_RETURN_IF_ERROR(memory.claim(bytes + kWorkBytesPerPixel * pixels));
    return tracker.Process(image, request);
  }
  if (!frame.has_correspondences()) {
    return InvalidArgument("the frame has neither an image nor correspondences");
  }
  v1::Correspondences& packed = memory.correspondences;
  LAMINA_RETURN_IF_ERROR(message.ParseCorrespondences(packed, memory.message_bytes));
  LAMINA_RETURN_IF_ERROR(
      CheckLimit("matches", packed.pixels_size() / 2, limits.max_matches, "--max-matches"));
  LAMINA_RETURN_IF_ERROR(memory.claim(bytes + kWorkBytesPerMatch * packed.pixels_size() / 2));
  LAMINA_ASSIGN_OR_RETURN(const std::vector<Correspondence> matches, FromProto(packed));
  return tracker.Process(matches, request);
}

}  // namespace

QueuedFrame::QueuedFrame(grpc::ByteBuffer& request, Metrics& metrics)
    : message_(request), metrics_(metrics) {
  metrics_.queued_frames.Increment();
}

v1::FrameResult QueuedFrame::Process(Session& session, const Limits& limits, WorkerMemory& memory) {
  const double queue_seconds = LeaveQueue();
  v1::FrameResult result;
  session.WithTracker([&](Tracker& tracker) {
    const absl::StatusOr<FrameResult> tracked =
        Guarded([&] { return Track(message_, tracker, limits, memory); });
    if (tracked.ok()) {
      result = ToProto(*tracked);
      return;
    }
    result.set_needs_whole_view(absl::IsOutOfRange(tracked.status()));
    if (result.needs_whole_view()) return;
    result.set_status(v1::FRAME_STATUS_INVALID);
    result.set_reason(static_cast<std::string>(tracked.status().message()));
    Log(absl::IsInternal(tracked.status()) ? LogLevel::kError : LogLevel::kDebug, "frame_invalid",
        {{"message", result.reason()}});
  });
  if (result.needs_whole_view()) return AskForWholeView();
  result.mutable_seconds()->set_queue(queue_seconds);
  result.mutable_seconds()->set_total(Seconds(Clock::now() - arrival_) - queue_seconds);
  return Complete(std::move(result));
}

v1::FrameResult QueuedFrame::Drop() {
  v1::FrameResult result;
  result.set_status(v1::FRAME_STATUS_DROPPED);
  result.set_reason("a newer frame arrived before this one had its turn");
  result.mutable_seconds()->set_queue(LeaveQueue());
  return Complete(std::move(result));
}

v1::FrameResult QueuedFrame::AskForWholeView() {
  v1::FrameResult result;
  result.set_status(v1::FRAME_STATUS_DROPPED);
  result.set_needs_whole_view(true);
  result.set_reason("the surface must be looked for outside the part that was sent");
  result.mutable_seconds()->set_queue(LeaveQueue());
  return Complete(std::move(result));
}

double QueuedFrame::LeaveQueue() {
  if (std::exchange(queued_, false)) metrics_.queued_frames.Decrement();
  return Seconds(Clock::now() - arrival_);
}

v1::FrameResult QueuedFrame::Complete(v1::FrameResult result) {
  const v1::Frame& frame = message_.header();
  result.set_id(frame.id());
  if (frame.has_timestamp_seconds()) result.set_timestamp_seconds(frame.timestamp_seconds());
  metrics_.RecordFrame(result);
  return result;
}

}  // namespace lamina::server
