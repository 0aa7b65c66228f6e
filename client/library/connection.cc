#include "lamina/client/library/connection.h"

#include <absl/strings/match.h>
#include <grpcpp/create_channel.h>

#include "lamina/client/library/credentials.h"
#include "lamina/core/geometry/status.h"
#include "lamina/proto/convert/wire.h"

namespace lamina::client {
namespace {

constexpr const char* kServicePath = "/lamina.v1.ReconstructionService/";

// In TLS 1.3 a server refuses a client only after the handshake, by closing the connection.
const char* HintForClosedConnection(const ClientOptions& options) {
  if (!UsesTls(options)) return " (if the server uses TLS, so must the client)";
  return options.tls_cert.empty()
             ? " (the server may ask for a client certificate, and none is given)"
             : " (the server may not trust the client certificate)";
}

}  // namespace

Connection::Connection(std::shared_ptr<grpc::Channel> channel, ClientOptions options, bool dialled)
    : stub_(std::move(channel)), options_(std::move(options)), dialled_(dialled) {}

std::unique_ptr<const Connection> Connection::OpenAnother() const {
  if (!dialled_) return nullptr;
  const absl::StatusOr<std::shared_ptr<grpc::Channel>> channel = OpenChannel(options_);
  return channel.ok() ? std::make_unique<Connection>(*channel, options_) : nullptr;
}

std::unique_ptr<grpc::ClientContext> Connection::NewContext(const std::string& session_id) const {
  auto context = std::make_unique<grpc::ClientContext>();
  context->AddMetadata(kSessionHeader, session_id);
  if (!options_.token.empty()) context->AddMetadata("authorization", "Bearer " + options_.token);
  return context;
}

std::unique_ptr<grpc::GenericClientAsyncResponseReader> Connection::PrepareCall(
    grpc::ClientContext& context, const char* method, const grpc::ByteBuffer& request,
    grpc::CompletionQueue& events) const {
  return stub_.PrepareUnaryCall(&context, absl::StrCat(kServicePath, method), request, &events);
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

absl::Status Connection::Explain(const grpc::Status& status) const {
  const absl::Status plain = FromGrpc(status);
  const auto says = [&](const char* text) { return absl::StrContains(plain.message(), text); };
  if (absl::IsResourceExhausted(plain) && says("larger than max")) {
    return absl::ResourceExhaustedError(status.error_message() +
                                        " (the server's --max-message-bytes)");
  }
  // gRPC picks any call when its buffers are full, so the fault may be another client's.
  if (absl::IsResourceExhausted(plain) && (says("RST_STREAM") || says("Buffers full"))) {
    return absl::UnavailableError(
        "the server had no room for the request (its --max-message-bytes or --max-memory)");
  }
  if (absl::IsUnavailable(plain) &&
      (says("Socket closed") || says("reset by peer") || says("Broken pipe"))) {
    return absl::UnavailableError(status.error_message() + HintForClosedConnection(options_));
  }
  return FromGrpc(status);
}

}  // namespace lamina::client
