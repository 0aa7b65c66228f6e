#include "lamina/server/observe/metrics.h"

#include <absl/strings/ascii.h>
#include <absl/strings/strip.h>
#include <prometheus/text_serializer.h>

#include "lamina/server/observe/log.h"
#include "lamina/server/observe/process_metrics.h"

namespace lamina::server {
namespace {

using Buckets = prometheus::Histogram::BucketBoundaries;

constexpr std::array kRpcNames = {"CreateSession", "GetSession", "DeleteSession", "StreamFrames",
                                  "ProcessFrame"};
constexpr std::array kStageNames = {"queue", "decode", "detect", "align", "solve", "total"};
constexpr std::array<const char*, kMemoryUseCount> kMemoryUseNames = {
    "messages", "streams", "sessions", "work", "templates", "precomputation"};

Buckets FrameBuckets() {
  return {0.0001, 0.00025, 0.0005, 0.001, 0.002, 0.003, 0.005, 0.0075, 0.01, 0.015,
          0.025,  0.05,    0.075,  0.1,   0.25,  0.5,   1,     2.5,    10};
}

prometheus::Gauge& AddGauge(prometheus::Registry& registry, const char* name, const char* help,
                            const prometheus::Labels& labels = {}) {
  return prometheus::BuildGauge().Name(name).Help(help).Register(registry).Add(labels);
}

prometheus::Counter& AddCounter(prometheus::Registry& registry, const char* name, const char* help,
                                const prometheus::Labels& labels = {}) {
  return prometheus::BuildCounter().Name(name).Help(help).Register(registry).Add(labels);
}

prometheus::Histogram& AddHistogram(prometheus::Registry& registry, const char* name,
                                    const char* help, const Buckets& buckets,
                                    const prometheus::Labels& labels = {}) {
  return prometheus::BuildHistogram().Name(name).Help(help).Register(registry).Add(labels, buckets);
}

prometheus::Counter& AddCacheCounter(prometheus::Registry& registry, const char* result) {
  return AddCounter(registry, "lamina_template_requests_total",
                    "Look-ups in the template cache. A miss starts a precomputation.",
                    {{"result", result}});
}

}  // namespace

Metrics::Metrics(int workers, const Limits& limits)
    : ready(AddGauge(registry_, "lamina_ready", "1 while the server wants new sessions.")),
      sessions(AddGauge(registry_, "lamina_sessions", "Open sessions.")),
      sessions_expired(AddCounter(registry_, "lamina_sessions_expired_total",
                                  "Sessions that ended because they were idle.")),
      streams(AddGauge(registry_, "lamina_streams", "Open streams.")),
      queued_frames(AddGauge(registry_, "lamina_queued_frames", "Frames that wait for a worker.")),
      templates(AddGauge(registry_, "lamina_templates", "Templates in the cache.")),
      template_bytes(AddGauge(registry_, "lamina_template_bytes", "Memory of cached templates.")),
      template_hits(AddCacheCounter(registry_, "hit")),
      template_misses(AddCacheCounter(registry_, "miss")),
      template_evictions(AddCounter(registry_, "lamina_template_evictions_total",
                                    "Unused templates that left the cache.")),
      precompute_seconds(AddHistogram(registry_, "lamina_template_precompute_seconds",
                                      "Time to precompute a template.",
                                      {0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60})),
      memory_waiters(AddGauge(registry_, "lamina_memory_waiters",
                              "Calls that are not read until there is memory.")),
      frames_asked_again_(AddCounter(registry_, "lamina_frames_asked_again_total",
                                     "Frames that were sent back because a part did not suffice.")),
      latency_(AddHistogram(registry_, "lamina_frame_latency_seconds",
                            "Time from a processed frame's arrival to its result.",
                            FrameBuckets())),
      inliers_(AddHistogram(registry_, "lamina_frame_inliers",
                            "Inliers of the frames in which the surface was found.",
                            {10, 25, 50, 100, 200, 400, 800, 1600, 5000, 50000})),
      seen_share_(AddHistogram(registry_, "lamina_frame_seen_share",
                               "Share of the surface that was seen, where it was found.",
                               {0.1, 0.25, 0.5, 0.7, 0.8, 0.9, 0.95})) {
  AddGauge(registry_, "lamina_build_info", "Always 1.", {{"version", LAMINA_VERSION}}).Set(1);
  AddGauge(registry_, "lamina_workers", "Threads that process frames.").Set(workers);
  AddGauge(registry_, "lamina_max_sessions", "The limit on sessions.").Set(limits.max_sessions);
  AddGauge(registry_, "lamina_max_streams", "The limit on streams.").Set(limits.max_streams);
  AddGauge(registry_, "lamina_max_template_bytes", "The limit on the memory of templates.")
      .Set(static_cast<double>(limits.max_template_bytes));
  AddGauge(registry_, "lamina_max_memory_bytes", "The memory budget.")
      .Set(static_cast<double>(limits.max_memory));
  for (size_t i = 0; i < memory_.size(); ++i) {
    memory_[i] = &AddGauge(registry_, "lamina_memory_bytes", "What counts against the budget.",
                           {{"use", kMemoryUseNames[i]}});
  }
  for (size_t i = 0; i < stages_.size(); ++i) {
    stages_[i] = &AddHistogram(registry_, "lamina_stage_duration_seconds",
                               "Time of a frame in a stage that ran. Total is all but the queue.",
                               FrameBuckets(), {{"stage", kStageNames[i]}});
  }
  for (int status = v1::FRAME_STATUS_TRACKED; status <= v1::FrameStatus_MAX; ++status) {
    const std::string name =
        absl::AsciiStrToLower(absl::StripPrefix(v1::FrameStatus_Name(status), "FRAME_STATUS_"));
    frames_[status] =
        &AddCounter(registry_, "lamina_frames_total", "Answered frames.", {{"status", name}});
  }
  for (int rpc = 0; rpc < kRpcCount; ++rpc) {
    for (int code = 0; code < kCodeCount; ++code) {
      rpcs_[rpc][code] =
          &AddCounter(registry_, "lamina_rpcs_total", "Calls that have ended.",
                      {{"method", kRpcNames[rpc]},
                       {"code", absl::StatusCodeToString(static_cast<absl::StatusCode>(code))}});
    }
  }
}

void Metrics::RecordFrame(const v1::FrameResult& result) {
  if (result.needs_whole_view()) return frames_asked_again_.Increment();
  frames_[result.status()]->Increment();
  if (result.status() == v1::FRAME_STATUS_DROPPED || result.status() == v1::FRAME_STATUS_INVALID) {
    return;
  }
  const v1::StageSeconds& seconds = result.seconds();
  const std::array times = {seconds.queue(), seconds.decode(), seconds.detect(),
                            seconds.align(), seconds.solve(),  seconds.total()};
  for (size_t i = 0; i < times.size(); ++i) {
    if (times[i] > 0) stages_[i]->Observe(times[i]);
  }
  latency_.Observe(seconds.queue() + seconds.total());
  if (result.status() != v1::FRAME_STATUS_NOT_FOUND) inliers_.Observe(result.inlier_count());
  if (result.has_seen_share()) seen_share_.Observe(result.seen_share());
}

void Metrics::RecordRpc(Rpc rpc, const absl::Status& status) {
  const auto index = static_cast<size_t>(rpc);
  rpcs_[index][static_cast<size_t>(status.code())]->Increment();
  if (status.ok()) return;
  const bool for_operator = absl::IsResourceExhausted(status) || absl::IsInternal(status) ||
                            absl::IsUnauthenticated(status);
  Log(for_operator ? LogLevel::kWarning : LogLevel::kInfo, "call_failed",
      {{"method", kRpcNames[index]},
       {"code", absl::StatusCodeToString(status.code())},
       {"message", static_cast<std::string>(status.message())}});
}

void Metrics::SetMemory(MemoryUse use, int64_t bytes) {
  memory_[static_cast<size_t>(use)]->Set(static_cast<double>(bytes));
}

std::string Metrics::Render() const {
  const prometheus::TextSerializer serializer;
  return serializer.Serialize(registry_.Collect()) + serializer.Serialize(CollectProcessMetrics());
}

}  // namespace lamina::server
