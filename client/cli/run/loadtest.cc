#include "lamina/client/loadtest/loadtest.h"

#include <absl/strings/str_format.h>

#include "lamina/client/cli/input/run_input.h"
#include "lamina/client/cli/shell/connection.h"
#include "lamina/client/cli/shell/console.h"

namespace lamina::cli {
namespace {

// Frames are held in memory, so that reading them is no part of what is measured.
absl::StatusOr<loadtest::Workload> ReadWorkload(const InputArguments& arguments) {
  constexpr size_t kMostBytes = size_t{1} << 30;
  LAMINA_ASSIGN_OR_RETURN(RunInput input, RunInput::Load(arguments));
  if (input.live() && !arguments.max_frames) {
    return AsUsageError(InvalidArgument("a live source needs --max-frames here"));
  }
  loadtest::Workload workload{input.request(), {}};
  for (size_t bytes = 0; bytes < kMostBytes; bytes += workload.frames.back().ByteSizeLong()) {
    LAMINA_ASSIGN_OR_RETURN(std::optional<formats::SourceFrame> next, input.Next());
    if (!next) return workload;
    workload.frames.push_back(std::move(next->frame));
  }
  Tell("note",
       absl::StrCat("using the first ", workload.frames.size(), " frames, which fill 1 GiB"));
  return workload;
}

absl::StatusOr<loadtest::Workload> MakeWorkload(const LoadtestArguments& arguments) {
  if (!arguments.input.surface.mesh.empty()) return ReadWorkload(arguments.input);
  LAMINA_ASSIGN_OR_RETURN(const v1::CreateSessionRequest options,
                          LoadOptions(arguments.input.surface));
  LAMINA_ASSIGN_OR_RETURN(loadtest::Workload workload, arguments.generate == "video"
                                                           ? loadtest::GenerateVideoWorkload()
                                                           : loadtest::GenerateMatchesWorkload());
  workload.session.MergeFrom(options);
  return workload;
}

template <typename Report>
absl::Status PublishLoadReport(const Report& report, const std::string& json) {
  if (json != "-") Print(loadtest::FormatTable(report));
  return WriteReport(json, loadtest::FormatJson(report));
}

}  // namespace

absl::Status Loadtest(const LoadtestArguments& arguments, const EmbeddedService& embedded) {
  LAMINA_ASSIGN_OR_RETURN(const loadtest::Workload workload, MakeWorkload(arguments));
  if (arguments.connection.server.empty()) {
    Tell("note", "without --server, the service runs in this process and no network is measured");
  }
  const auto connect = [&] { return Connect(arguments.connection, embedded); };
  const loadtest::LoadOptions load = {.streams = arguments.streams,
                                      .fps = arguments.fps,
                                      .seconds = arguments.seconds,
                                      .warmup_seconds = arguments.warmup_seconds,
                                      .lossless = arguments.lossless};
  if (arguments.sweep_p99_ms) {
    const auto tell = [](const loadtest::LoadReport& run) {
      Tell("sweep",
           absl::StrFormat("%d stream(s): p99 %.1f ms, %d dropped, %d errors", run.options.streams,
                           run.latency_ms.p99, run.dropped, run.errors));
    };
    const loadtest::SweepOptions sweep = {.p99_ms = *arguments.sweep_p99_ms,
                                          .max_drop_fraction = arguments.sweep_max_drops,
                                          .max_streams = arguments.sweep_max_streams,
                                          .on_run = tell};
    LAMINA_ASSIGN_OR_RETURN(const loadtest::SweepReport report,
                            loadtest::RunSweep(connect, workload, load, sweep));
    return PublishLoadReport(report, arguments.json);
  }
  LAMINA_ASSIGN_OR_RETURN(const loadtest::LoadReport report,
                          loadtest::RunLoad(connect, workload, load));
  LAMINA_RETURN_IF_ERROR(PublishLoadReport(report, arguments.json));
  if (report.errors == 0) return absl::OkStatus();
  return absl::AbortedError(
      absl::StrCat(report.errors, " frame(s) failed; the first: ", report.first_error));
}

}  // namespace lamina::cli
