#include "lamina/client/loadtest/loadtest.h"

#include <absl/synchronization/mutex.h>

#include <algorithm>
#include <list>

#include "lamina/client/loadtest/stream_driver.h"
#include "lamina/core/geometry/status.h"

namespace lamina::loadtest {
namespace {

constexpr int kMaxStreams = 10'000;
constexpr double kOneDay = 24 * 3600;

absl::Status ValidateLoad(const Workload& workload, const LoadOptions& options) {
  if (workload.frames.empty()) return InvalidArgument("there are no frames to send");
  LAMINA_RETURN_IF_ERROR(CheckRange("streams", options.streams, 1, kMaxStreams));
  if (options.fps != 0) LAMINA_RETURN_IF_ERROR(CheckRange("fps", options.fps, 0.001, 100'000));
  LAMINA_RETURN_IF_ERROR(CheckRange("seconds", options.seconds, 0.01, kOneDay));
  LAMINA_RETURN_IF_ERROR(CheckRange("warmup", options.warmup_seconds, 0, kOneDay));
  return CheckRange("drain", options.drain_seconds, 0, kOneDay);
}

}  // namespace

absl::StatusOr<LoadReport> RunLoad(const ClientFactory& connect, const Workload& workload,
                                   const LoadOptions& options) {
  LAMINA_RETURN_IF_ERROR(ValidateLoad(workload, options));
  // Debian leaves this on, and its cost inside gRPC would count against the server.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  std::vector<client::Session> sessions;
  for (int i = 0; i < options.streams; ++i) {
    LAMINA_ASSIGN_OR_RETURN(const client::Client client, connect());
    LAMINA_ASSIGN_OR_RETURN(client::Session session, client.CreateSession(workload.session));
    sessions.push_back(std::move(session));
  }

  const Clock::time_point start = Clock::now();
  const Clock::time_point begin = After(start, options.warmup_seconds);
  const Clock::time_point end = After(begin, options.seconds);
  Recorder recorder(begin, end);
  std::list<StreamDriver> drivers;
  for (int i = 0; i < options.streams; ++i) {
    // Cameras are not in step, so the streams are spread over one frame's period.
    const double phase = options.fps > 0 ? i / (options.fps * options.streams) : 0;
    drivers.emplace_back(sessions[i], workload, options, After(start, phase), end, recorder);
  }
  for (StreamDriver& driver : drivers) driver.Join(After(end, options.drain_seconds));
  return recorder.Report(options);
}

bool Holds(const LoadReport& report, const SweepOptions& options) {
  return report.errors == 0 && report.answered > 0 && report.latency_ms.p99 <= options.p99_ms &&
         static_cast<double>(report.dropped) <=
             options.max_drop_fraction * static_cast<double>(report.sent);
}

absl::StatusOr<SweepReport> Sweep(const std::function<absl::StatusOr<LoadReport>(int)>& run,
                                  int first_streams, const SweepOptions& options) {
  LAMINA_RETURN_IF_ERROR(CheckRange("p99", options.p99_ms, 1e-3, 1e3 * kOneDay));
  LAMINA_RETURN_IF_ERROR(CheckRange("the share of drops", options.max_drop_fraction, 0, 1));
  LAMINA_RETURN_IF_ERROR(CheckRange("the most streams", options.max_streams, 1, kMaxStreams));
  SweepReport sweep{.options = options, .runs = {}};
  int failed = options.max_streams + 1;
  for (int streams = std::min(first_streams, options.max_streams); sweep.streams + 1 < failed;) {
    LAMINA_ASSIGN_OR_RETURN(const LoadReport report, run(streams));
    sweep.runs.push_back(report);
    if (options.on_run) options.on_run(report);
    (Holds(report, options) ? sweep.streams : failed) = streams;
    streams = failed > options.max_streams ? std::min(2 * streams, options.max_streams)
                                           : (sweep.streams + failed) / 2;
  }
  return sweep;
}

absl::StatusOr<SweepReport> RunSweep(const ClientFactory& connect, const Workload& workload,
                                     const LoadOptions& load, const SweepOptions& options) {
  const auto run = [&](int streams) {
    LoadOptions step = load;
    step.streams = streams;
    return RunLoad(connect, workload, step);
  };
  return Sweep(run, load.streams, options);
}

}  // namespace lamina::loadtest
