#include "lamina/server/session/session.h"

#include <utility>

#include "lamina/core/track/tracker.h"

namespace lamina::server {

Session::Session(Parts parts)
    : description_(std::move(parts.description)),
      fingerprint_(std::move(parts.fingerprint)),
      surface_(std::move(parts.surface)),
      tracker_(std::move(parts.tracker)),
      lane_(std::make_shared<Scheduler::Lane>(std::move(parts.caller))),
      hold_(std::move(parts.hold)),
      frame_bytes_(parts.first_frame_bytes) {}

Session::~Session() = default;

v1::Session Session::Describe() const {
  v1::Session description = description_;
  description.set_frames_processed(frames_processed_);
  return description;
}

void Session::WithTracker(const std::function<void(Tracker&)>& work) {
  working_ = true;
  work(*tracker_);
  ++frames_processed_;
  Touch();
  working_ = false;
}

bool Session::IdleSince(Clock::time_point cutoff) const {
  return !working_ && last_active_.load() < cutoff;
}

void Session::Attach(const std::shared_ptr<SessionStream>& stream) {
  std::unique_lock lock(mutex_);
  const std::shared_ptr<SessionStream> previous = std::exchange(stream_, stream).lock();
  const absl::Status ended = ended_;
  lock.unlock();
  if (previous) previous->Abort(absl::AbortedError("a newer stream has taken over the session"));
  if (!ended.ok()) stream->Close(ended);
}

void Session::End(const absl::Status& reason) {
  std::unique_lock lock(mutex_);
  ended_ = reason;
  const std::shared_ptr<SessionStream> stream = stream_.lock();
  lock.unlock();
  if (stream) stream->Close(reason);
}

}  // namespace lamina::server
