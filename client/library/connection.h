// A channel to a server, with what every call on it needs.
#pragma once

#include <grpcpp/client_context.h>
#include <grpcpp/generic/generic_stub.h>

#include <memory>
#include <string>

#include "lamina/client/library/client.h"

namespace lamina::client {

// Thread-safe. Messages pass as bytes, so that resending one copies nothing.
class Connection {
 public:
  // `dialled` says that the channel was opened from the options.
  Connection(std::shared_ptr<grpc::Channel> channel, ClientOptions options, bool dialled = false);

  const ClientOptions& options() const { return options_; }

  // Another connection to the same address, or null if there is no way to make one.
  std::unique_ptr<const Connection> OpenAnother() const;

  // For one call, with the session's id and the token.
  std::unique_ptr<grpc::ClientContext> NewContext(const std::string& session_id) const;

  // Of a unary method of the service, such as "GetSession".
  std::unique_ptr<grpc::GenericClientAsyncResponseReader> PrepareCall(
      grpc::ClientContext& context, const char* method, const grpc::ByteBuffer& request,
      grpc::CompletionQueue& events) const;

  std::unique_ptr<grpc::GenericClientAsyncReaderWriter> PrepareStream(
      grpc::ClientContext& context, grpc::CompletionQueue& events) const;

  // The status of a call, with a hint where gRPC's own message names no remedy.
  absl::Status Explain(const grpc::Status& status) const;

 private:
  mutable grpc::GenericStub stub_;
  const ClientOptions options_;
  const bool dialled_;
};

absl::StatusOr<std::shared_ptr<grpc::Channel>> OpenChannel(const ClientOptions& options);

}  // namespace lamina::client
