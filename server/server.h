// The service, running in this process.
#pragma once

#include <absl/status/statusor.h>

#include <memory>

#include "lamina/server/server_options.h"

namespace grpc {
class Channel;
}

namespace lamina::server {

// Thread-safe. Logs nothing unless ConfigureLog (observe/log.h) was called.
class Server {
 public:
  // Returns once the server accepts calls. A busy port is an error.
  static absl::StatusOr<std::unique_ptr<Server>> Start(const ServerOptions& options);
  // Calls Shutdown, and abandons computations that are under way.
  ~Server();  // NOLINT(bugprone-exception-escape): only a failed allocation can throw.

  // The ports that were bound; 0 for an address that was empty.
  int port() const;
  int metrics_port() const;

  // A channel that needs no socket. Pass it to client::Client::OnChannel.
  std::shared_ptr<grpc::Channel> InProcessChannel();

  // Turns readiness off, answers the frames it has accepted, and ends streams with UNAVAILABLE.
  // Calls that are still open at the timeout are cancelled.
  void Shutdown();

 private:
  struct Parts;
  explicit Server(std::unique_ptr<Parts> parts);

  std::unique_ptr<Parts> parts_;
};

}  // namespace lamina::server
