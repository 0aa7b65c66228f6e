// Puts a server under load and measures how it answers.
#pragma once

#include <absl/status/statusor.h>

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "lamina/client/library/client.h"

namespace lamina::loadtest {

// What every stream sends. The frames are played forward and back, with new ids and timestamps.
struct Workload {
  v1::CreateSessionRequest session;
  std::vector<v1::Frame> frames;
};

// A generated 640x480 JPEG video of a bending sheet, for when the user gives no input.
absl::StatusOr<Workload> GenerateVideoWorkload(int frame_count = 60);
// The same sheet as correspondences, with outliers.
absl::StatusOr<Workload> GenerateMatchesWorkload(int frame_count = 60);

struct LoadOptions {
  int streams = 1;
  // Of each stream, on an absolute schedule; latency counts from a frame's planned time. 0 is a
  // closed loop: each stream sends a frame when the one before is answered.
  double fps = 30;
  // How long is measured, after the warm-up.
  double seconds = 10;
  double warmup_seconds = 1;
  // Forbid the server to drop frames.
  bool lossless = false;
  // How long to wait for the last answers. Frames without one count as errors.
  double drain_seconds = 10;
};

struct Distribution {
  double mean = 0;
  double p50 = 0;
  double p90 = 0;
  double p99 = 0;
  double p999 = 0;
  double max = 0;
};

// Counts the frames planned after the warm-up; sent = answered + dropped + errors.
struct LoadReport {
  LoadOptions options;
  int64_t sent = 0;
  // Processed by the server: tracked, detected or not found.
  int64_t answered = 0;
  int64_t not_found = 0;
  int64_t dropped = 0;
  // Invalid, or never answered.
  int64_t errors = 0;
  std::string first_error;
  int resumptions = 0;
  // Answered frames a second, over all streams.
  double throughput_fps = 0;
  // The mean size of the requests that were sent.
  double bytes_per_frame = 0;
  // Of the answered frames, as are all below.
  Distribution latency_ms;
  // Latency less the server's work: transport and waiting.
  Distribution overhead_ms;
  // The server's own account.
  struct Stages {
    Distribution queue, decode, detect, align, solve, total;
  } server_ms;
};

// Called once for each stream, so that each has a connection of its own, as real cameras do.
using ClientFactory = std::function<absl::StatusOr<client::Client>()>;

// Fails if the options are wrong or a session cannot be created. Later failures are counted.
absl::StatusOr<LoadReport> RunLoad(const ClientFactory& connect, const Workload& workload,
                                   const LoadOptions& options);

struct SweepOptions {
  // A run holds if it has no error, and its p99 and its share of dropped frames are within these.
  double p99_ms = 100;
  double max_drop_fraction = 0.02;
  int max_streams = 256;
  // Told of each run as it ends.
  std::function<void(const LoadReport&)> on_run = nullptr;
};

struct SweepReport {
  SweepOptions options;
  // The most streams that held; 0 if one did not.
  int streams = 0;
  // In the order in which they ran.
  std::vector<LoadReport> runs;
};

bool Holds(const LoadReport& report, const SweepOptions& options);

// Doubles the streams given to `run` until a run does not hold, then bisects.
absl::StatusOr<SweepReport> Sweep(const std::function<absl::StatusOr<LoadReport>(int)>& run,
                                  int first_streams, const SweepOptions& options);

// Sweeps RunLoad, from load.streams.
absl::StatusOr<SweepReport> RunSweep(const ClientFactory& connect, const Workload& workload,
                                     const LoadOptions& load, const SweepOptions& options);

// Each ends with a newline.
std::string FormatTable(const LoadReport& report);
std::string FormatTable(const SweepReport& report);
std::string FormatJson(const LoadReport& report);
std::string FormatJson(const SweepReport& report);

}  // namespace lamina::loadtest
