// When to try again, and when to give up.
#pragma once

#include <absl/status/status.h>

#include <chrono>
#include <functional>
#include <optional>

namespace lamina::client {

using Clock = std::chrono::steady_clock;
using Duration = std::chrono::duration<double>;

// How often a wait looks up, to see whether it should end.
inline constexpr std::chrono::milliseconds kGlance(100);

// Follows a run of failed attempts. Not thread-safe.
class Outage {
 public:
  // See ClientOptions::interrupted.
  Outage(double timeout_seconds, std::function<bool()> interrupted)
      : timeout_(timeout_seconds), interrupted_(std::move(interrupted)) {}

  // Pauses before the next attempt, or returns the error to give up with. `sleep` does the
  // pausing, in short steps, and returns true to cut it short.
  absl::Status PauseAfter(const absl::Status& failure, const std::function<bool(Duration)>& sleep);

  // The server has not been heard since then.
  void BeganBy(Clock::time_point time);
  // The server has answered.
  void End() { start_.reset(); }

  std::optional<Clock::time_point> start() const { return start_; }
  bool retries() const { return timeout_ > Duration::zero(); }
  Duration timeout() const { return timeout_; }
  bool interrupted() const { return interrupted_ && interrupted_(); }

 private:
  const Duration timeout_;
  const std::function<bool()> interrupted_;
  std::optional<Clock::time_point> start_;
};

// Whether it is how gRPC reports a stream that a proxy has reset.
bool LooksLikeReset(const absl::Status& failure);

}  // namespace lamina::client
