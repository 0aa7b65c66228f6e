// A unary call that any thread may answer.
#pragma once

#include <grpcpp/support/server_callback.h>

#include <atomic>
#include <memory>

#include "lamina/proto/convert/wire.h"
#include "lamina/server/observe/metrics.h"

namespace lamina::server {

// The first answer counts. Cancellation is one, so a shutdown never waits for a computation.
class UnaryCall final : public grpc::ServerUnaryReactor {
 public:
  static std::shared_ptr<UnaryCall> Start(Rpc rpc, grpc::ByteBuffer* response, Metrics& metrics) {
    std::shared_ptr<UnaryCall> call(new UnaryCall(rpc, response, metrics));
    call->self_ = call;
    return call;
  }

  bool answered() const { return answered_; }

  void Reply(const google::protobuf::MessageLite& message) {
    if (answered_.exchange(true)) return;
    *response_ = Serialize(message);
    End(absl::OkStatus());
  }

  // Does nothing if `status` is OK.
  void FailIfError(const absl::Status& status) {
    if (!status.ok() && !answered_.exchange(true)) End(status);
  }

 private:
  UnaryCall(Rpc rpc, grpc::ByteBuffer* response, Metrics& metrics)
      : rpc_(rpc), response_(response), metrics_(metrics) {}

  void End(const absl::Status& status) {
    metrics_.RecordRpc(rpc_, status);
    Finish(ToGrpc(status));
  }

  void OnCancel() override { FailIfError(absl::CancelledError("the call was cancelled")); }
  void OnDone() override { const std::shared_ptr<UnaryCall> last = std::move(self_); }

  const Rpc rpc_;
  grpc::ByteBuffer* const response_;
  Metrics& metrics_;
  std::shared_ptr<UnaryCall> self_;
  std::atomic<bool> answered_ = false;
};

}  // namespace lamina::server
