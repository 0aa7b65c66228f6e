#include "lamina/client/loadtest/recorder.h"

#include <algorithm>
#include <numeric>

namespace lamina::loadtest {

Distribution Summarize(std::vector<double> values) {
  if (values.empty()) return {};
  std::sort(values.begin(), values.end());
  const auto at = [&](size_t per_mille) { return values[(values.size() * per_mille - 1) / 1000]; };
  return {.mean = std::reduce(values.begin(), values.end()) / static_cast<double>(values.size()),
          .p50 = at(500),
          .p90 = at(900),
          .p99 = at(990),
          .p999 = at(999),
          .max = values.back()};
}

void Recorder::Planned(Clock::time_point planned) {
  const std::lock_guard lock(mutex_);
  report_.sent += Counts(planned);
}

void Recorder::Answered(Clock::time_point planned, Clock::time_point now,
                        const v1::FrameResult& result) {
  if (!Counts(planned)) return;
  const std::lock_guard lock(mutex_);
  if (result.status() == v1::FRAME_STATUS_DROPPED) {
    ++report_.dropped;
  } else if (result.status() == v1::FRAME_STATUS_INVALID) {
    if (report_.first_error.empty()) report_.first_error = result.reason();
  } else {
    report_.not_found += result.status() == v1::FRAME_STATUS_NOT_FOUND;
    last_answer_ = std::max(last_answer_, now);
    const double latency = std::chrono::duration<double, std::milli>(now - planned).count();
    const v1::StageSeconds& seconds = result.seconds();
    samples_.push_back({latency, latency - 1e3 * seconds.total(), 1e3 * seconds.queue(),
                        1e3 * seconds.decode(), 1e3 * seconds.detect(), 1e3 * seconds.align(),
                        1e3 * seconds.solve(), 1e3 * seconds.total()});
  }
}

void Recorder::Sent(const client::Stream::Traffic& traffic) {
  const std::lock_guard lock(mutex_);
  traffic_.frames += traffic.frames;
  traffic_.bytes += traffic.bytes;
}

void Recorder::Ended(const absl::Status& status, int resumptions) {
  const std::lock_guard lock(mutex_);
  report_.resumptions += resumptions;
  if (!status.ok() && report_.first_error.empty()) report_.first_error = status.ToString();
}

LoadReport Recorder::Report(const LoadOptions& options) {
  const std::lock_guard lock(mutex_);
  const auto column = [&](double Sample::*member) {
    std::vector<double> values;
    values.reserve(samples_.size());
    for (const Sample& sample : samples_) values.push_back(sample.*member);
    return Summarize(std::move(values));
  };
  LoadReport report = report_;
  report.options = options;
  report.answered = std::ssize(samples_);
  report.errors = report.sent - report.answered - report.dropped;
  // A backlog that is worked off after the end took longer than the run.
  report.throughput_fps = static_cast<double>(report.answered) /
                          std::chrono::duration<double>(last_answer_ - begin_).count();
  report.bytes_per_frame =
      static_cast<double>(traffic_.bytes) / std::max<int64_t>(1, traffic_.frames);
  report.latency_ms = column(&Sample::latency);
  report.overhead_ms = column(&Sample::overhead);
  report.server_ms = {column(&Sample::queue), column(&Sample::decode), column(&Sample::detect),
                      column(&Sample::align), column(&Sample::solve),  column(&Sample::total)};
  return report;
}

}  // namespace lamina::loadtest
