// Plain HTTP for Prometheus, and for balancers and probes that cannot speak gRPC.
#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <string>

#include "lamina/server/address.h"

struct mg_context;

namespace lamina::server {

class Metrics;

// Serves /metrics, /healthz (always 200) and /readyz (200 or 503, as Metrics::ready says).
class HttpEndpoint {
 public:
  // `metrics` must outlive the endpoint.
  static absl::StatusOr<std::unique_ptr<HttpEndpoint>> Start(const Address& address,
                                                             Metrics& metrics);
  ~HttpEndpoint();

  int port() const { return address_.port; }

 private:
  HttpEndpoint(mg_context* context, Address address);

  mg_context* context_;
  Address address_;
};

struct HttpResponse {
  int status = 0;
  std::string body;
};

absl::StatusOr<HttpResponse> HttpGet(const Address& address, const std::string& path);

}  // namespace lamina::server
