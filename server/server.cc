#include "lamina/server/server.h"

#include <absl/synchronization/mutex.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <malloc.h>

#include <grpcpp/resource_quota.h>
#include <condition_variable>
#include <opencv2/core/utility.hpp>
#include <thread>

#include "lamina/core/geometry/status.h"
#include "lamina/server/address.h"
#include "lamina/server/observe/http_endpoint.h"
#include "lamina/server/observe/log.h"
#include "lamina/server/rpc/health.h"
#include "lamina/server/rpc/service.h"
#include "lamina/server/schedule/cgroup.h"

namespace lamina::server {
namespace {

constexpr std::chrono::milliseconds kHousekeepingPeriod(400);
constexpr std::chrono::seconds kTrimPeriod(5);

void ConfigureLibraries() {
  static std::once_flag once;
  std::call_once(once, [] {
    // The workers are the only parallelism.
    cv::setNumThreads(0);
    // Debian leaves this on, and it records a stack trace at locks inside gRPC.
    absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
    grpc::EnableDefaultHealthCheckService(true);
    grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  });
}

void ConfigureTransport(const Limits& limits, grpc::ServerBuilder& builder) {
  builder.SetMaxReceiveMessageSize(limits.max_message_bytes);
  if (!limits.wide_windows.value_or(true)) {
    // gRPC has no cap for the windows that it widens, and so none for a stream that is not read.
    builder.AddChannelArgument(GRPC_ARG_HTTP2_BDP_PROBE, 0);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, kStreamWindowBytes);
    builder.AddChannelArgument(GRPC_ARG_TCP_MAX_READ_CHUNK_SIZE, kStreamWindowBytes);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_FRAME_SIZE, kStreamWindowBytes);
  }
  // See Unpack.
  builder.AddChannelArgument(GRPC_ARG_ENABLE_PER_MESSAGE_DECOMPRESSION, 0);
  // Otherwise a second server would share a busy port silently.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Notice clients that vanished, and let clients check on the server in the same way.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5'000);
}

}  // namespace

struct Server::Parts {
  Parts(ServerOptions settings, Authenticator authenticator)
      : options(std::move(settings)),
        metrics(options.workers, options.limits),
        memory(options.limits, metrics, [this](int64_t bytes) { quota.Resize(bytes); }),
        service(options, std::move(authenticator), memory, metrics) {}

  absl::Status Listen();
  void KeepHouse(const std::stop_token& stop, const std::shared_ptr<grpc::Channel>& self);

  const ServerOptions options;
  Metrics metrics;
  grpc::ResourceQuota quota;
  MemoryBudget memory;
  Service service;
  std::unique_ptr<HttpEndpoint> http;
  std::unique_ptr<grpc::Server> grpc;
  int port = 0;
  std::once_flag shut_down;
  std::jthread housekeeper;
};

absl::Status Server::Parts::Listen() {
  LAMINA_ASSIGN_OR_RETURN(const auto credentials, LoadCredentials(options.security));
  if (!options.metrics_listen.empty()) {
    LAMINA_ASSIGN_OR_RETURN(const Address address,
                            ParseAddress("--metrics-listen", options.metrics_listen));
    LAMINA_ASSIGN_OR_RETURN(http, HttpEndpoint::Start(address, metrics));
  }
  grpc::ServerBuilder builder;
  ConfigureTransport(options.limits, builder);
  builder.SetResourceQuota(quota);
  builder.RegisterService(&service);
  Address address;
  if (!options.listen.empty()) {
    LAMINA_ASSIGN_OR_RETURN(address, ParseAddress("--listen", options.listen));
    // gRPC is content if it can bind one of a name's addresses, which would hide a busy port.
    if (address.host == "localhost") address.host = "127.0.0.1";
    builder.AddListeningPort(address.ToString(), credentials, &port);
    if (!address.IsLoopback() && options.security.tls_cert.empty()) {
      Log(LogLevel::kWarning, "unencrypted",
          {{"message", "listening beyond loopback without --tls-cert"}});
    }
  }
  grpc = builder.BuildAndStart();
  if (!grpc) return CannotListen("--listen", address);
  grpc->GetHealthCheckService()->SetServingStatus(Service::kName, true);
  metrics.ready.Set(1);
  return absl::OkStatus();
}

void Server::Parts::KeepHouse(const std::stop_token& stop,
                              const std::shared_ptr<grpc::Channel>& self) {
  std::mutex mutex;
  std::condition_variable_any never;
  std::unique_lock lock(mutex);
  Clock::time_point trimmed = Clock::now();
  while (!never.wait_for(lock, stop, kHousekeepingPeriod, [&] { return stop.stop_requested(); })) {
    service.Expire();
    memory.Review();
    // glibc keeps what evicted templates freed, in the arena of whichever thread made them.
    if (Clock::now() - trimmed >= kTrimPeriod) {
      malloc_trim(0);
      trimmed = Clock::now();
    }
    // A callback thread of gRPC 1.51 that sees no event for a second sleeps for 100 ms, deaf to
    // calls. This call keeps one of them awake.
    CheckHealth(self).IgnoreError();
  }
}

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const ServerOptions& options) {
  LAMINA_RETURN_IF_ERROR(ValidateServerOptions(options));
  LAMINA_ASSIGN_OR_RETURN(Authenticator authenticator, Authenticator::Load(options.security));
  ConfigureLibraries();
  ServerOptions settled = options;
  if (settled.workers == 0) settled.workers = AvailableCores();
  Limits& limits = settled.limits;
  if (limits.max_memory == 0) limits.max_memory = AvailableMemory() / 10 * 9;
  limits.wide_windows = limits.wide_windows.value_or(limits.max_memory >= int64_t{8} << 30);
  auto parts = std::make_unique<Parts>(std::move(settled), std::move(authenticator));
  LAMINA_RETURN_IF_ERROR(parts->Listen());

  std::unique_ptr<Server> server(new Server(std::move(parts)));
  Parts& running = *server->parts_;
  running.housekeeper =
      std::jthread([&running, self = server->InProcessChannel()](const std::stop_token& stop) {
        running.KeepHouse(stop, self);
      });
  Log(LogLevel::kInfo, "listening",
      {{"address", options.listen},
       {"port", server->port()},
       {"metrics_port", server->metrics_port()},
       {"workers", running.options.workers},
       {"max_memory", running.options.limits.max_memory},
       {"tls", !options.security.tls_cert.empty()},
       {"version", LAMINA_VERSION}});
  return server;
}

Server::Server(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}

// NOLINTNEXTLINE(bugprone-exception-escape): only a failed allocation can throw.
Server::~Server() { Shutdown(); }

int Server::port() const { return parts_->port; }

int Server::metrics_port() const { return parts_->http ? parts_->http->port() : 0; }

std::shared_ptr<grpc::Channel> Server::InProcessChannel() {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  return parts_->grpc->InProcessChannel(arguments);
}

void Server::Shutdown() {
  std::call_once(parts_->shut_down, [&parts = *parts_] {
    parts.metrics.ready.Set(0);
    parts.grpc->GetHealthCheckService()->Shutdown();
    std::this_thread::sleep_for(FromSeconds(parts.options.drain_seconds));
    parts.housekeeper = {};
    const auto deadline =
        std::chrono::system_clock::now() + FromSeconds(parts.options.shutdown_timeout_seconds);
    parts.service.Drain(deadline);
    parts.grpc->Shutdown(deadline);
  });
}

}  // namespace lamina::server
