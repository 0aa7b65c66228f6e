// A unary call that any thread may answer.
#pragma once

#include <grpcpp/support/server_callback.h>

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>

#include "lamina/server/memory/memory_budget.h"

namespace lamina::server {

using RawStreamReactor = grpc::ServerBidiReactor<grpc::ByteBuffer, grpc::ByteBuffer>;

// To gRPC it is a stream, whose request is read only when the server asks for it: after the
// caller's token is checked, and when there is room. The first answer counts. Cancellation is one,
// so a shutdown never waits for a computation. Thread-safe.
class UnaryCall final : public RawStreamReactor {
 public:
  struct Request {
    explicit Request(MemoryBudget& budget) : hold(budget, MemoryUse::kMessages) {}
    MemoryBudget::Hold hold;
    grpc::ByteBuffer bytes;
  };
  // Answers the call, now or later, or returns an error.
  using Handler = std::function<absl::Status(const std::shared_ptr<UnaryCall>&,
                                             const std::shared_ptr<Request>&)>;

  static std::shared_ptr<UnaryCall> Start(Rpc rpc, const Limits& limits, Metrics& metrics);

  // Call it at most once. With `expected_bytes` 0 the request does not wait for room.
  void Read(MemoryBudget& budget, int64_t expected_bytes, Handler handle);

  bool answered() const { return answered_; }
  void Reply(const google::protobuf::MessageLite& message);
  // Does nothing if `status` is OK.
  void FailIfError(const absl::Status& status);

 private:
  UnaryCall(Rpc rpc, const Limits& limits, Metrics& metrics)
      : rpc_(rpc), limits_(limits), metrics_(metrics) {}

  void ReadIfThereIsRoom();
  // False if the call has its answer already.
  bool TakeAnswer(const absl::Status& status);

  void OnReadDone(bool ok) override;
  void OnCancel() override { FailIfError(absl::CancelledError("the call was cancelled")); }
  void OnDone() override;

  const Rpc rpc_;
  const Limits& limits_;
  Metrics& metrics_;
  std::shared_ptr<UnaryCall> self_;
  Handler handle_;
  std::shared_ptr<Request> request_;
  grpc::ByteBuffer response_;
  std::mutex mutex_;
  bool read_started_ = false;
  std::atomic<bool> answered_ = false;
};

}  // namespace lamina::server
