// A template, a camera and a little tracking state.
#pragma once

#include <absl/status/statusor.h>

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <tuple>

#include "lamina/server/memory/memory_budget.h"
#include "lamina/v1/service.pb.h"

namespace lamina {
class SurfaceTemplate;
class Tracker;
}  // namespace lamina

namespace lamina::server {

// Callers have separate name spaces, so nobody can reach another's session.
struct SessionKey {
  std::string caller;
  std::string id;

  bool operator<(const SessionKey& other) const {
    return std::tie(caller, id) < std::tie(other.caller, other.id);
  }
};

// What a session needs from its stream.
class SessionStream {
 public:
  virtual ~SessionStream() = default;
  // Reads no more frames, answers those it has accepted, and ends with `status`.
  virtual void Close(const absl::Status& status) = 0;
  // Ends with `status` without those answers.
  virtual void Abort(const absl::Status& status) = 0;
};

// Thread-safe.
class Session {
 public:
  struct Parts {
    std::string caller;
    v1::Session description;
    // Stands for everything the session was created from.
    std::string fingerprint;
    std::shared_ptr<const SurfaceTemplate> surface;
    std::unique_ptr<Tracker> tracker;
    int64_t first_frame_bytes;
    std::unique_ptr<MemoryBudget::Hold> hold;
  };

  explicit Session(Parts parts);
  ~Session();

  v1::Session Describe() const;
  const std::string& fingerprint() const { return fingerprint_; }

  // All work on the session's frames goes through this lane.
  const std::shared_ptr<Scheduler::Lane>& lane() const { return lane_; }

  // Lends the tracker for one frame. Only for tasks on the lane; `work` must not throw.
  void WithTracker(const std::function<void(Tracker&)>& work);

  // Unary calls that wait on the lane.
  std::atomic<int>& waiting_calls() { return waiting_calls_; }

  // How large its next frame is likely to be: as the last.
  std::atomic<int64_t>& frame_bytes() { return frame_bytes_; }

  // Restarts the time to expiry.
  void Touch() { last_active_ = Clock::now(); }
  bool IdleSince(Clock::time_point cutoff) const;

  // Aborts the stream before it: a proxy may never pass on that its client has left.
  void Attach(const std::shared_ptr<SessionStream>& stream);
  // Closes the stream, and any that is attached later.
  void End(const absl::Status& reason);

 private:
  const v1::Session description_;
  const std::string fingerprint_;
  const std::shared_ptr<const SurfaceTemplate> surface_;
  const std::unique_ptr<Tracker> tracker_;
  const std::shared_ptr<Scheduler::Lane> lane_;
  const std::unique_ptr<MemoryBudget::Hold> hold_;
  std::atomic<int64_t> frame_bytes_;
  std::atomic<Clock::time_point> last_active_ = Clock::now();
  std::atomic<bool> working_ = false;
  std::atomic<int> waiting_calls_ = 0;
  std::atomic<uint64_t> frames_processed_ = 0;

  std::mutex mutex_;
  std::weak_ptr<SessionStream> stream_;
  absl::Status ended_;
};

}  // namespace lamina::server
