// When to try again, and when to give up.
#pragma once

#include <absl/status/statusor.h>

#include <chrono>
#include <optional>

namespace lamina::client {

// Follows a run of failed attempts. Not thread-safe.
class Outage {
 public:
  explicit Outage(double timeout_seconds) : timeout_(timeout_seconds) {}

  // The pause before the next attempt, or the error to give up with.
  absl::StatusOr<std::chrono::duration<double>> After(const absl::Status& failure);

  // The server has answered.
  void End() { start_.reset(); }

 private:
  const std::chrono::duration<double> timeout_;
  std::optional<std::chrono::steady_clock::time_point> start_;
};

}  // namespace lamina::client
