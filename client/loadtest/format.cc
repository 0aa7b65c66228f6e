// Reports as tables and as JSON.

#include <absl/strings/escaping.h>
#include <absl/strings/str_format.h>

#include <array>
#include <nlohmann/json.hpp>

#include "lamina/client/loadtest/loadtest.h"

namespace lamina::loadtest {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::array<std::pair<const char*, Distribution LoadReport::Stages::*>, 6> kStages = {{
    {"queue", &LoadReport::Stages::queue},
    {"decode", &LoadReport::Stages::decode},
    {"detect", &LoadReport::Stages::detect},
    {"align", &LoadReport::Stages::align},
    {"solve", &LoadReport::Stages::solve},
    {"total", &LoadReport::Stages::total},
}};

std::string Row(const std::string& name, const Distribution& ms) {
  return absl::StrFormat("%-14s %9.2f %9.2f %9.2f %9.2f %9.2f %9.2f\n", name, ms.mean, ms.p50,
                         ms.p90, ms.p99, ms.p999, ms.max);
}

Json ToJson(const Distribution& ms) {
  return {{"mean", ms.mean}, {"p50", ms.p50},   {"p90", ms.p90},
          {"p99", ms.p99},   {"p999", ms.p999}, {"max", ms.max}};
}

Json ToJson(const LoadReport& report) {
  Json json = {{"streams", report.options.streams},
               {"fps", report.options.fps},
               {"seconds", report.options.seconds},
               {"warmup_seconds", report.options.warmup_seconds},
               {"lossless", report.options.lossless},
               {"sent", report.sent},
               {"answered", report.answered},
               {"not_found", report.not_found},
               {"dropped", report.dropped},
               {"errors", report.errors},
               {"first_error", report.first_error},
               {"resumptions", report.resumptions},
               {"throughput_fps", report.throughput_fps},
               {"bytes_per_frame", report.bytes_per_frame},
               {"latency_ms", ToJson(report.latency_ms)},
               {"overhead_ms", ToJson(report.overhead_ms)}};
  for (const auto& [name, stage] : kStages)
    json["server_ms"][name] = ToJson(report.server_ms.*stage);
  return json;
}

std::string Dump(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace

std::string FormatTable(const LoadReport& report) {
  const LoadOptions& options = report.options;
  std::string text = absl::StrFormat(
      "%d %s %s for %g s\n"
      "sent %d, answered %d (surface not found in %d), dropped %d, errors %d, resumptions %d\n"
      "throughput %.1f frames/s, %.0f bytes a frame\n",
      options.streams, options.streams == 1 ? "stream" : "streams",
      options.fps > 0 ? absl::StrFormat("at %g fps", options.fps) : "in a closed loop",
      options.seconds, report.sent, report.answered, report.not_found, report.dropped,
      report.errors, report.resumptions, report.throughput_fps, report.bytes_per_frame);
  if (!report.first_error.empty()) {
    text += "first error: " + absl::Utf8SafeCHexEscape(report.first_error) + "\n";
  }
  absl::StrAppendFormat(&text, "\n%-14s %9s %9s %9s %9s %9s %9s\n", "ms", "mean", "p50", "p90",
                        "p99", "p99.9", "max");
  text += Row("latency", report.latency_ms) + Row("overhead", report.overhead_ms);
  for (const auto& [name, stage] : kStages) {
    text += Row(std::string("server ") + name, report.server_ms.*stage);
  }
  return text;
}

std::string FormatTable(const SweepReport& report) {
  std::string text = absl::StrFormat("%7s %10s %9s %9s %8s %7s  %s\n", "streams", "frames/s",
                                     "p50 ms", "p99 ms", "dropped", "errors", "holds");
  for (const LoadReport& run : report.runs) {
    absl::StrAppendFormat(&text, "%7d %10.1f %9.2f %9.2f %8d %7d  %s\n", run.options.streams,
                          run.throughput_fps, run.latency_ms.p50, run.latency_ms.p99, run.dropped,
                          run.errors, Holds(run, report.options) ? "yes" : "no");
  }
  absl::StrAppendFormat(
      &text, "\nstreams that hold p99 <= %g ms with at most %g%% dropped: %d%s\n",
      report.options.p99_ms, 100 * report.options.max_drop_fraction, report.streams,
      report.streams == report.options.max_streams ? " (no more were tried)" : "");
  return text;
}

std::string FormatJson(const LoadReport& report) { return Dump(ToJson(report)); }

std::string FormatJson(const SweepReport& report) {
  Json json = {{"p99_ms", report.options.p99_ms},
               {"max_drop_fraction", report.options.max_drop_fraction},
               {"streams", report.streams},
               {"runs", Json::array()}};
  for (const LoadReport& run : report.runs) json["runs"].push_back(ToJson(run));
  return Dump(json);
}

}  // namespace lamina::loadtest
