// A frame between its arrival and its answer.
#pragma once

#include <memory>

#include "lamina/server/observe/metrics.h"
#include "lamina/server/rpc/frame_message.h"
#include "lamina/server/rpc/workers.h"
#include "lamina/server/session/session.h"

namespace lamina::server {

// Counts in Metrics::queued_frames until it is processed, dropped or destroyed. Not thread-safe.
class QueuedFrame {
 public:
  QueuedFrame(grpc::ByteBuffer& request, Metrics& metrics);
  QueuedFrame(const QueuedFrame&) = delete;
  QueuedFrame& operator=(const QueuedFrame&) = delete;
  ~QueuedFrame() { LeaveQueue(); }

  bool live() const { return message_.live(); }
  bool resent() const { return message_.resent(); }

  // Call at most one of these, once. Process must run on the session's lane.
  v1::FrameResult Process(Session& session, const Limits& limits, WorkerMemory& memory);
  v1::FrameResult Drop();
  v1::FrameResult AskForWholeView();

 private:
  // Returns the seconds spent in it.
  double LeaveQueue();
  v1::FrameResult Complete(v1::FrameResult result);

  const Clock::time_point arrival_ = Clock::now();
  const FrameMessage message_;
  Metrics& metrics_;
  bool queued_ = true;
};

}  // namespace lamina::server
