#include "lamina/client/library/connection.h"

#include <absl/strings/match.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <cerrno>
#include <fstream>
#include <sstream>

#include "lamina/core/geometry/status.h"
#include "lamina/proto/convert/wire.h"

namespace lamina::client {
namespace {

constexpr const char* kServicePath = "/lamina.v1.ReconstructionService/";

// An empty path gives an empty text.
absl::StatusOr<std::string> ReadPemFile(const std::string& path) {
  if (path.empty()) return "";
  const std::ifstream file(path);
  if (!file) return absl::ErrnoToStatus(errno, absl::StrCat("cannot read '", path, "'"));
  std::ostringstream text;
  text << file.rdbuf();
  if (!absl::StrContains(text.str(), "-----BEGIN ")) {
    return InvalidArgument("'", path, "' is not a PEM file");
  }
  return text.str();
}

absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> LoadChannelCredentials(
    const ClientOptions& options) {
  if (options.tls_cert.empty() != options.tls_key.empty()) {
    return InvalidArgument("a client certificate and its key must be given together");
  }
  if (!options.tls && options.tls_ca.empty() && options.tls_cert.empty() &&
      options.tls_server_name.empty()) {
    return grpc::InsecureChannelCredentials();
  }
  grpc::SslCredentialsOptions tls;
  LAMINA_ASSIGN_OR_RETURN(tls.pem_root_certs, ReadPemFile(options.tls_ca));
  LAMINA_ASSIGN_OR_RETURN(tls.pem_cert_chain, ReadPemFile(options.tls_cert));
  LAMINA_ASSIGN_OR_RETURN(tls.pem_private_key, ReadPemFile(options.tls_key));
  return grpc::SslCredentials(tls);
}

}  // namespace

Connection::Connection(std::shared_ptr<grpc::Channel> channel, ClientOptions options)
    : stub_(std::move(channel)), options_(std::move(options)) {}

std::unique_ptr<grpc::ClientContext> Connection::NewContext(const std::string& session_id) const {
  auto context = std::make_unique<grpc::ClientContext>();
  context->AddMetadata(kSessionHeader, session_id);
  if (!options_.token.empty()) context->AddMetadata("authorization", "Bearer " + options_.token);
  return context;
}

absl::Status Connection::Call(grpc::ClientContext& context, const char* method,
                              const grpc::ByteBuffer& request,
                              google::protobuf::MessageLite& response) const {
  grpc::CompletionQueue events;
  const std::string path = absl::StrCat(kServicePath, method);
  const auto call = stub_.PrepareUnaryCall(&context, path, request, &events);
  grpc::ByteBuffer bytes;
  grpc::Status status;
  call->StartCall();
  call->Finish(&bytes, &status, &status);
  events.Shutdown();
  void* tag = nullptr;
  for (bool ok = false; events.Next(&tag, &ok);) {
  }
  LAMINA_RETURN_IF_ERROR(CallStatus(status));
  return Parse(bytes, response);
}

std::unique_ptr<grpc::GenericClientAsyncReaderWriter> Connection::PrepareStream(
    grpc::ClientContext& context, grpc::CompletionQueue& events) const {
  static const std::string kPath = absl::StrCat(kServicePath, "StreamFrames");
  return stub_.PrepareCall(&context, kPath, &events);
}

absl::StatusOr<std::shared_ptr<grpc::Channel>> OpenChannel(const ClientOptions& options) {
  if (options.address.empty()) return InvalidArgument("the server's address is empty");
  LAMINA_ASSIGN_OR_RETURN(const auto credentials, LoadChannelCredentials(options));
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  if (!options.tls_server_name.empty()) arguments.SetSslTargetNameOverride(options.tls_server_name);
  // gRPC would otherwise put all clients of a process on one socket.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  // The library does its own retrying. By default gRPC waits up to two minutes to reconnect.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1'000);
  arguments.SetInt(GRPC_ARG_DNS_MIN_TIME_BETWEEN_RESOLUTIONS_MS, 1'000);
  // Despite its name, this is how long one attempt to connect may take.
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, 5'000);
  // Notice a server that vanished without closing the connection.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 10'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  return grpc::CreateCustomChannel(options.address, credentials, arguments);
}

absl::Status CallStatus(const grpc::Status& status) {
  if (status.error_code() == grpc::StatusCode::RESOURCE_EXHAUSTED &&
      absl::StrContains(status.error_message(), "larger than max")) {
    return absl::ResourceExhaustedError(status.error_message() +
                                        " (the server's --max-message-bytes)");
  }
  return FromGrpc(status);
}

}  // namespace lamina::client
