// Plain HTTP for Prometheus, and for balancers and probes that cannot speak gRPC.
//
// This does not use CivetWeb, as prometheus-cpp's own endpoint does: its threads have stacks of
// 100 KB, most of which the thread-local data of OpenBLAS takes.
#pragma once

#include <absl/status/statusor.h>

#include <future>
#include <memory>
#include <string>

#include "lamina/server/address.h"

namespace httplib {
class Server;
}

namespace lamina::server {

class Metrics;

// Serves /metrics, /healthz (always 200) and /readyz (200 or 503, as Metrics::ready says).
class HttpEndpoint {
 public:
  // `metrics` must outlive the endpoint.
  static absl::StatusOr<std::unique_ptr<HttpEndpoint>> Start(const Address& address,
                                                             const Metrics& metrics);
  ~HttpEndpoint();

  int port() const { return port_; }

 private:
  HttpEndpoint(std::unique_ptr<httplib::Server> server, int port);

  const std::unique_ptr<httplib::Server> server_;
  const int port_;
  std::future<bool> serving_;
};

struct HttpResponse {
  int status = 0;
  std::string body;
};

// `path` must be percent-encoded already.
absl::StatusOr<HttpResponse> HttpGet(const Address& address, const std::string& path);

}  // namespace lamina::server
