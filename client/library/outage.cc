#include "lamina/client/library/outage.h"

#include <absl/strings/str_cat.h>

#include <algorithm>
#include <random>

namespace lamina::client {

bool LooksLikeReset(const absl::Status& failure) {
  return absl::IsCancelled(failure) || absl::IsInternal(failure) || absl::IsUnknown(failure);
}

absl::Status Outage::PauseAfter(const absl::Status& failure,
                                const std::function<bool(Duration)>& sleep) {
  const auto interruption = [] {
    return absl::CancelledError("interrupted before the server had answered");
  };
  if (interrupted()) return interruption();
  const bool may_pass =
      absl::IsUnavailable(failure) || absl::IsNotFound(failure) || LooksLikeReset(failure);
  if (!may_pass || !retries()) return failure;
  if (!start_) {
    start_ = Clock::now();
    return absl::OkStatus();
  }
  const Duration lasted = Clock::now() - *start_;
  if (lasted >= timeout_) {
    return {failure.code(),
            absl::StrCat("gave up after ", timeout_.count(), " s: ", failure.message())};
  }
  // Pauses grow with the outage. The jitter keeps a replica's clients from returning all at once.
  std::random_device random;
  const double jitter = std::uniform_real_distribution(0.5, 1.0)(random);
  Duration left = std::clamp(lasted / 2, Duration(0.02), Duration(1)) * jitter;
  for (left = std::min(left, timeout_ - lasted); left > Duration::zero(); left -= kGlance) {
    if (sleep(std::min<Duration>(left, kGlance))) break;
    if (interrupted()) return interruption();
  }
  return absl::OkStatus();
}

void Outage::BeganBy(Clock::time_point time) { start_ = std::min(start_.value_or(time), time); }

}  // namespace lamina::client
