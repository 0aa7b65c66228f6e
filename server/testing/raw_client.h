// A client as generated from the protos: no resumption, and no check of what it sends.
#pragma once

#include <absl/status/statusor.h>
#include <grpcpp/create_channel.h>

#include <memory>
#include <optional>
#include <string>

#include "lamina/proto/convert/wire.h"
#include "lamina/v1/service.grpc.pb.h"

namespace lamina::testing {

class RawStream {
 public:
  RawStream(v1::ReconstructionService::Stub& stub, std::unique_ptr<grpc::ClientContext> context)
      : context_(std::move(context)), call_(stub.StreamFrames(context_.get())) {}

  bool Write(const v1::Frame& frame, bool live = false) {
    v1::StreamFramesRequest request;
    *request.mutable_frame() = frame;
    request.set_live(live);
    return call_->Write(request);
  }

  // Empty at the stream's end.
  std::optional<v1::FrameResult> Read() {
    v1::StreamFramesResponse response;
    if (!call_->Read(&response)) return std::nullopt;
    return response.result();
  }

  v1::FrameResult RoundTrip(const v1::Frame& frame) {
    Write(frame);
    return Read().value_or(v1::FrameResult());
  }

  void CloseSend() { call_->WritesDone(); }
  void Cancel() { context_->TryCancel(); }

  // Skips the remaining results.
  absl::Status End() {
    while (Read()) {
    }
    return FromGrpc(call_->Finish());
  }

 private:
  std::unique_ptr<grpc::ClientContext> context_;
  std::unique_ptr<grpc::ClientReaderWriter<v1::StreamFramesRequest, v1::StreamFramesResponse>>
      call_;
};

// The calls for one session id.
class RawClient {
 public:
  RawClient(const std::shared_ptr<grpc::Channel>& channel, std::string id, std::string token = "")
      : stub_(channel), id_(std::move(id)), token_(std::move(token)) {}
  RawClient(const std::string& address, std::string id, std::string token = "")
      : RawClient(grpc::CreateChannel(address, grpc::InsecureChannelCredentials()), std::move(id),
                  std::move(token)) {}

  absl::StatusOr<v1::Session> Create(const v1::CreateSessionRequest& request) {
    v1::CreateSessionResponse response;
    absl::Status status = FromGrpc(stub_.CreateSession(Context().get(), request, &response));
    if (!status.ok()) return status;
    return response.session();
  }

  absl::StatusOr<v1::Session> Get() {
    v1::GetSessionResponse response;
    absl::Status status = FromGrpc(stub_.GetSession(Context().get(), {}, &response));
    if (!status.ok()) return status;
    return response.session();
  }

  absl::Status Delete() {
    v1::DeleteSessionResponse response;
    return FromGrpc(stub_.DeleteSession(Context().get(), {}, &response));
  }

  absl::StatusOr<v1::FrameResult> Process(const v1::Frame& frame) {
    v1::ProcessFrameRequest request;
    *request.mutable_frame() = frame;
    v1::ProcessFrameResponse response;
    absl::Status status = FromGrpc(stub_.ProcessFrame(Context().get(), request, &response));
    if (!status.ok()) return status;
    return response.result();
  }

  RawStream Stream() { return {stub_, Context()}; }

 private:
  std::unique_ptr<grpc::ClientContext> Context() const {
    auto context = std::make_unique<grpc::ClientContext>();
    if (!id_.empty()) context->AddMetadata(kSessionHeader, id_);
    if (!token_.empty()) context->AddMetadata("authorization", "Bearer " + token_);
    return context;
  }

  v1::ReconstructionService::Stub stub_;
  std::string id_;
  std::string token_;
};

}  // namespace lamina::testing
