#include "lamina/server/session/session.h"

#include <utility>

#include "lamina/core/track/tracker.h"

namespace lamina::server {

Session::Session(v1::Session description, std::string fingerprint,
                 std::shared_ptr<const SurfaceTemplate> surface, std::unique_ptr<Tracker> tracker)
    : description_(std::move(description)),
      fingerprint_(std::move(fingerprint)),
      surface_(std::move(surface)),
      tracker_(std::move(tracker)) {}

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
