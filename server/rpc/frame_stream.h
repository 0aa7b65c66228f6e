// One call of StreamFrames.
#pragma once

#include <grpcpp/server_context.h>
#include <grpcpp/support/server_callback.h>

#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>

#include "lamina/server/rpc/queued_frame.h"
#include "lamina/server/rpc/unary_call.h"

namespace lamina::server {

// Answers every frame once, in order. It stops reading while too many frames wait for a worker, too
// many results wait for the client, or there is no memory for another frame, so flow control holds
// the sender back. Thread-safe. A worker may keep it alive after gRPC is done with the call.
class FrameStream final : public RawStreamReactor,
                          public SessionStream,
                          public std::enable_shared_from_this<FrameStream> {
 public:
  FrameStream(grpc::CallbackServerContext& context, std::shared_ptr<Session> session,
              Workers& workers, const Limits& limits, MemoryBudget& memory, Metrics& metrics);

  // For what gRPC buffers while the stream is not read. To be called before Start.
  absl::Status ClaimMemory();

  // Begins to read. The caller keeps the stream alive until `on_done`, when gRPC is done with it.
  using DoneCallback = std::function<void(const std::shared_ptr<FrameStream>&)>;
  void Start(DoneCallback on_done);

  void Close(const absl::Status& status) override;
  void Abort(const absl::Status& status) override;

  // Cancels the call if the client has left a response unread since `cutoff`.
  void CancelIfStalledSince(Clock::time_point cutoff);

 private:
  // A frame's place in the order. It has `frame` while it waits, and `response` once answered.
  struct Slot {
    std::unique_ptr<MemoryBudget::Hold> hold;
    std::unique_ptr<QueuedFrame> frame;
    grpc::ByteBuffer response = {};
    bool dropped = false;
  };

  void OnReadDone(bool ok) override;
  void OnWriteDone(bool ok) override;
  void OnCancel() override;
  void OnDone() override;

  void ProcessOldest(WorkerMemory& memory);
  // These need the mutex.
  void Accept(std::unique_ptr<QueuedFrame> frame);
  Slot* OldestWaiting();
  bool HasRoom() const;
  bool HasMemoryToRead();
  // Starts whatever the state now allows: work, a write, a read, or the end of the call.
  void Advance();

  grpc::CallbackServerContext& context_;
  const std::shared_ptr<Session> session_;
  Workers& workers_;
  const Limits& limits_;
  MemoryBudget& memory_;
  Metrics& metrics_;
  DoneCallback on_done_;
  grpc::ByteBuffer incoming_;
  bool awaits_resending_ = false;  // Used on the lane only.

  std::mutex mutex_;
  std::deque<Slot> slots_;
  MemoryBudget::Hold unread_;
  std::unique_ptr<MemoryBudget::Hold> next_frame_;
  bool reading_ = false;
  bool scheduled_ = false;
  std::optional<Clock::time_point> writing_since_;
  std::optional<absl::Status> end_;
  bool aborted_ = false;
  bool finished_ = false;
};

}  // namespace lamina::server
