#include "lamina/server/rpc/unary_call.h"

#include <utility>

#include "lamina/proto/convert/wire.h"
#include "lamina/server/rpc/unpack.h"

namespace lamina::server {

std::shared_ptr<UnaryCall> UnaryCall::Start(Rpc rpc, const Limits& limits, Metrics& metrics) {
  std::shared_ptr<UnaryCall> call(new UnaryCall(rpc, limits, metrics));
  call->self_ = call;
  return call;
}

void UnaryCall::Read(MemoryBudget& budget, int64_t expected_bytes, Handler handle) {
  handle_ = std::move(handle);
  request_ = std::make_shared<Request>(budget);
  if (expected_bytes > 0) {
    request_->hold.Expect(expected_bytes, [weak = std::weak_ptr(self_)] {
      if (const auto call = weak.lock()) call->ReadIfThereIsRoom();
    });
  }
  ReadIfThereIsRoom();
}

void UnaryCall::ReadIfThereIsRoom() {
  const std::lock_guard lock(mutex_);
  if (answered_ || read_started_ || request_->hold.waits()) return;
  read_started_ = true;
  StartRead(&request_->bytes);
}

void UnaryCall::Reply(const google::protobuf::MessageLite& message) {
  if (!TakeAnswer(absl::OkStatus())) return;
  response_ = Serialize(message);
  StartWriteAndFinish(&response_, {}, grpc::Status::OK);
}

void UnaryCall::FailIfError(const absl::Status& status) {
  if (!status.ok() && TakeAnswer(status)) Finish(ToGrpc(status));
}

bool UnaryCall::TakeAnswer(const absl::Status& status) {
  const std::lock_guard lock(mutex_);
  if (answered_.exchange(true)) return false;
  metrics_.RecordRpc(rpc_, status);
  return true;
}

void UnaryCall::OnReadDone(bool ok) {
  if (!ok) return FailIfError(absl::CancelledError("the call ended without a request"));
  const std::shared_ptr<Request> request = std::move(request_);
  const absl::Status unpacked = Unpack(request->bytes, limits_, request->hold);
  FailIfError(unpacked.ok() ? std::exchange(handle_, nullptr)(self_, request) : unpacked);
}

void UnaryCall::OnDone() {
  request_.reset();
  handle_ = nullptr;
  const std::shared_ptr<UnaryCall> last = std::move(self_);
}

}  // namespace lamina::server
