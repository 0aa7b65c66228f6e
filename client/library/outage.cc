#include "lamina/client/library/outage.h"

#include <absl/strings/str_cat.h>

#include <algorithm>
#include <random>

namespace lamina::client {
namespace {

// A proxy that loses its replica resets the stream, which gRPC reports as any of the last three.
bool MayPass(const absl::Status& failure) {
  return absl::IsUnavailable(failure) || absl::IsNotFound(failure) || absl::IsCancelled(failure) ||
         absl::IsInternal(failure) || absl::IsUnknown(failure);
}

}  // namespace

absl::StatusOr<std::chrono::duration<double>> Outage::After(const absl::Status& failure) {
  using Duration = std::chrono::duration<double>;
  if (!MayPass(failure) || !(timeout_ > Duration::zero())) return failure;
  const auto now = std::chrono::steady_clock::now();
  if (!start_) {
    start_ = now;
    return Duration::zero();
  }
  const Duration lasted = now - *start_;
  if (lasted >= timeout_) {
    return absl::Status(failure.code(), absl::StrCat("gave up after ", timeout_.count(),
                                                     " s: ", failure.message()));
  }
  // Pauses grow with the outage. The jitter keeps a replica's clients from returning all at once.
  std::random_device random;
  const double jitter = std::uniform_real_distribution(0.5, 1.0)(random);
  return std::clamp(lasted / 2, Duration(0.02), Duration(1)) * jitter;
}

}  // namespace lamina::client
