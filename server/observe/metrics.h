// What the server tells Prometheus. No label depends on a session or a caller.
#pragma once

#include <absl/status/status.h>
#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include <array>
#include <string>

#include "lamina/server/server_options.h"
#include "lamina/v1/frame.pb.h"

namespace lamina::server {

enum class Rpc { kCreateSession, kGetSession, kDeleteSession, kStreamFrames, kProcessFrame };

enum class MemoryUse { kMessages, kStreams, kSessions, kWork, kTemplates, kPrecomputation };
inline constexpr size_t kMemoryUseCount = 6;

// Thread-safe. Every series exists from the start, so that a rate sees its first event.
class Metrics {
  prometheus::Registry registry_;

 public:
  Metrics(int workers, const Limits& limits);

  void RecordFrame(const v1::FrameResult& result);
  // Also logs a failure.
  void RecordRpc(Rpc rpc, const absl::Status& status);
  void SetMemory(MemoryUse use, int64_t bytes);

  // In Prometheus's text format.
  std::string Render() const;

  prometheus::Gauge& ready;
  prometheus::Gauge& sessions;
  prometheus::Counter& sessions_expired;
  prometheus::Gauge& streams;
  prometheus::Gauge& queued_frames;
  prometheus::Gauge& templates;
  prometheus::Gauge& template_bytes;
  prometheus::Counter& template_hits;
  prometheus::Counter& template_misses;
  prometheus::Counter& template_evictions;
  prometheus::Histogram& precompute_seconds;
  prometheus::Gauge& memory_waiters;

 private:
  static constexpr int kRpcCount = 5;
  static constexpr int kCodeCount = 17;

  prometheus::Counter& frames_asked_again_;
  prometheus::Histogram& latency_;
  prometheus::Histogram& inliers_;
  prometheus::Histogram& seen_share_;
  std::array<prometheus::Histogram*, 6> stages_{};
  std::array<prometheus::Gauge*, kMemoryUseCount> memory_{};
  std::array<prometheus::Counter*, v1::FrameStatus_ARRAYSIZE> frames_{};
  std::array<std::array<prometheus::Counter*, kCodeCount>, kRpcCount> rpcs_{};
};

}  // namespace lamina::server
