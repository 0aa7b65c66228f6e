// One simulated camera.
#pragma once

#include <atomic>
#include <future>
#include <memory>
#include <optional>

#include "lamina/client/loadtest/recorder.h"

namespace lamina::loadtest {

// 0, 1, ..., count - 1, count - 2, ..., 0, 1, ...: a video loops without a cut.
size_t ForwardAndBack(uint64_t step, size_t count);

// Sends from `start` until `end`, on a thread of its own. The references must outlive it.
class StreamDriver {
 public:
  StreamDriver(const client::Session& session, const Workload& workload, const LoadOptions& options,
               Clock::time_point start, Clock::time_point end, Recorder& recorder);

  // Waits for the last results, and cancels the stream at `deadline`.
  void Join(Clock::time_point deadline);

 private:
  absl::Status Run();
  absl::Status Send(v1::Frame frame, Clock::time_point planned);
  void OnResult(const v1::FrameResult& result);
  // Frames are copied before their time begins, as a camera would have them ready.
  v1::Frame MakeFrame(uint64_t step) const;
  void SendInClosedLoop(uint64_t step);
  Clock::time_point Scheduled(uint64_t step) const;

  const Workload& workload_;
  const LoadOptions& options_;
  const Clock::time_point start_;
  const Clock::time_point end_;
  Recorder& recorder_;
  // When the closed loop's one frame in flight was sent.
  std::atomic<Clock::time_point> sent_at_;
  std::mutex closed_loop_mutex_;
  // What was sent before the first frame that counts.
  std::optional<client::Stream::Traffic> warm_up_;
  const std::unique_ptr<client::Stream> stream_;
  std::future<absl::Status> finished_;
};

}  // namespace lamina::loadtest
