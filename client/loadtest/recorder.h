// From single results to a report.
#pragma once

#include <chrono>
#include <mutex>
#include <vector>

#include "lamina/client/loadtest/loadtest.h"

namespace lamina::loadtest {

using Clock = std::chrono::steady_clock;

inline Clock::time_point After(Clock::time_point time, double seconds) {
  return time + std::chrono::round<Clock::duration>(std::chrono::duration<double>(seconds));
}

// Percentiles are by nearest rank, so each is a value that occurred. All 0 if there are no values.
Distribution Summarize(std::vector<double> values);

// Counts the frames that were planned from `begin` until before `end`. Thread-safe.
class Recorder {
 public:
  Recorder(Clock::time_point begin, Clock::time_point end) : begin_(begin), end_(end) {}

  bool Counts(Clock::time_point planned) const { return planned >= begin_ && planned < end_; }

  // Whether or not the frame could be sent; one that never has a result is an error.
  void Planned(Clock::time_point planned);
  void Answered(Clock::time_point planned, Clock::time_point now, const v1::FrameResult& result);
  void Sent(const client::Stream::Traffic& traffic);
  void Ended(const absl::Status& status, int resumptions);

  LoadReport Report(const LoadOptions& options);

 private:
  // In milliseconds.
  struct Sample {
    double latency, overhead, queue, decode, detect, align, solve, total;
  };

  const Clock::time_point begin_;
  const Clock::time_point end_;
  std::mutex mutex_;
  LoadReport report_;
  std::vector<Sample> samples_;
  client::Stream::Traffic traffic_;
  Clock::time_point last_answer_ = end_;
};

}  // namespace lamina::loadtest
