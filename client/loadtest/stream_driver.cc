#include "lamina/client/loadtest/stream_driver.h"

#include <thread>
#include <utility>

namespace lamina::loadtest {
namespace {

// Bounds the tester's memory. A frame that has to wait for room is late by that much.
constexpr int kMaxInFlight = 64;

// What the timestamps of a closed loop say.
constexpr double kNominalFps = 30;

}  // namespace

size_t ForwardAndBack(uint64_t step, size_t count) {
  if (count < 2) return 0;
  const size_t phase = step % (2 * count - 2);
  return phase < count ? phase : 2 * count - 2 - phase;
}

StreamDriver::StreamDriver(const client::Session& session, const Workload& workload,
                           const LoadOptions& options, Clock::time_point start,
                           Clock::time_point end, Recorder& recorder)
    : workload_(workload),
      options_(options),
      start_(start),
      end_(end),
      recorder_(recorder),
      stream_(session.OpenStream([this](const v1::FrameResult& result) { OnResult(result); },
                                 {.live = !options.lossless, .max_in_flight = kMaxInFlight})),
      finished_(std::async(std::launch::async, [this] { return Run(); })) {}

void StreamDriver::Join(Clock::time_point deadline) {
  if (finished_.wait_until(deadline) == std::future_status::timeout) stream_->Cancel();
  absl::Status status = finished_.get();
  if (absl::IsCancelled(status)) {
    status = absl::DeadlineExceededError("frames were still unanswered when the test ended");
  }
  const client::Stream::Traffic all = stream_->traffic();
  const client::Stream::Traffic before = warm_up_.value_or(all);
  recorder_.Sent({all.frames - before.frames, all.bytes - before.bytes});
  recorder_.Ended(status, stream_->resumptions());
}

absl::Status StreamDriver::Run() {
  if (options_.fps == 0) {
    SendInClosedLoop(0);
    std::this_thread::sleep_until(end_);
    // A frame that was decided on just before the end must go out before the stream is closed.
    const std::lock_guard lock(closed_loop_mutex_);
  } else {
    // After a failure the remaining frames are still planned, so that they count as errors.
    absl::Status status;
    for (uint64_t step = 0; Scheduled(step) < end_; ++step) {
      recorder_.Planned(Scheduled(step));
      if (!status.ok()) continue;
      v1::Frame frame = MakeFrame(step);
      std::this_thread::sleep_until(Scheduled(step));
      status = Send(std::move(frame), Scheduled(step));
    }
  }
  return stream_->Finish();
}

absl::Status StreamDriver::Send(v1::Frame frame, Clock::time_point planned) {
  if (!warm_up_ && recorder_.Counts(planned)) warm_up_ = stream_->traffic();
  return stream_->Send(std::move(frame));
}

void StreamDriver::OnResult(const v1::FrameResult& result) {
  const bool closed_loop = options_.fps == 0;
  recorder_.Answered(closed_loop ? sent_at_.load() : Scheduled(result.id()), Clock::now(), result);
  if (closed_loop) SendInClosedLoop(result.id() + 1);
}

v1::Frame StreamDriver::MakeFrame(uint64_t step) const {
  v1::Frame frame = workload_.frames[ForwardAndBack(step, workload_.frames.size())];
  frame.set_id(step);
  frame.set_timestamp_seconds(static_cast<double>(step) /
                              (options_.fps > 0 ? options_.fps : kNominalFps));
  return frame;
}

void StreamDriver::SendInClosedLoop(uint64_t step) {
  v1::Frame frame = MakeFrame(step);
  const std::lock_guard lock(closed_loop_mutex_);
  const Clock::time_point now = Clock::now();
  if (now >= end_) return;
  sent_at_ = now;
  recorder_.Planned(now);
  Send(std::move(frame), now).IgnoreError();  // Finish reports it.
}

Clock::time_point StreamDriver::Scheduled(uint64_t step) const {
  return After(start_, static_cast<double>(step) / options_.fps);
}

}  // namespace lamina::loadtest
