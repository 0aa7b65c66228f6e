#include "lamina/server/observe/http_endpoint.h"

#include <absl/cleanup/cleanup.h>
#include <absl/strings/str_cat.h>
#include <absl/strings/strip.h>
#include <civetweb.h>

#include <array>
#include <future>
#include <string_view>

#include "lamina/server/observe/metrics.h"

namespace lamina::server {
namespace {

constexpr int kHttpTimeoutMs = 3000;

void InitializeCivetweb() { [[maybe_unused]] static const unsigned kOnce = mg_init_library(0); }

HttpResponse Route(std::string_view path, const Metrics& metrics) {
  if (path == "/metrics") return {200, metrics.Render()};
  if (path == "/healthz") return {200, "ok\n"};
  if (path != "/readyz") return {404, "there are /metrics, /healthz and /readyz\n"};
  return metrics.ready.Value() > 0 ? HttpResponse{200, "ready\n"}
                                   : HttpResponse{503, "not ready\n"};
}

int AnswerHttpRequest(mg_connection* connection) {
  const mg_request_info& request = *mg_get_request_info(connection);
  const HttpResponse response = Route(request.local_uri != nullptr ? request.local_uri : "",
                                      *static_cast<const Metrics*>(request.user_data));
  mg_printf(connection,
            "HTTP/1.1 %d %s\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\n"
            "Content-Length: %zu\r\nConnection: close\r\n\r\n",
            response.status, mg_get_response_code_text(connection, response.status),
            response.body.size());
  if (std::string_view(request.request_method) != "HEAD") {
    mg_write(connection, response.body.data(), response.body.size());
  }
  return response.status;
}

}  // namespace

absl::StatusOr<std::unique_ptr<HttpEndpoint>> HttpEndpoint::Start(const Address& address,
                                                                  Metrics& metrics) {
  InitializeCivetweb();
  // "+" makes the socket for all IPv6 addresses take IPv4 too, as gRPC's does.
  const std::string ports =
      address.host == "[::]" ? absl::StrCat("+", address.port) : address.ToString();
  const std::string timeout = absl::StrCat(kHttpTimeoutMs);
  std::array<const char*, 7> settings = {"listening_ports",    ports.c_str(),   "num_threads", "4",
                                         "request_timeout_ms", timeout.c_str(), nullptr};
  mg_callbacks callbacks{};
  callbacks.begin_request = AnswerHttpRequest;
  mg_context* context = mg_start(&callbacks, &metrics, settings.data());
  if (context == nullptr) return CannotListen("--metrics-listen", address);
  return std::unique_ptr<HttpEndpoint>(new HttpEndpoint(context, address));
}

HttpEndpoint::HttpEndpoint(mg_context* context, Address address)
    : context_(context), address_(std::move(address)) {
  mg_server_port bound{};
  mg_get_server_ports(context_, 1, &bound);
  address_.port = bound.port;
}

HttpEndpoint::~HttpEndpoint() {
  // CivetWeb sees that it should stop only when a connection arrives, or after two seconds.
  const std::future<void> stopped = std::async(std::launch::async, mg_stop, context_);
  while (stopped.wait_for(std::chrono::milliseconds(2)) == std::future_status::timeout) {
    HttpGet(address_.FromThisMachine(), "/healthz").IgnoreError();
  }
}

absl::StatusOr<HttpResponse> HttpGet(const Address& address, const std::string& path) {
  InitializeCivetweb();
  std::array<char, 4096> text{};
  const auto failure = [&] {
    return absl::UnavailableError(absl::StrCat(address.ToString(), ": ", text.data()));
  };
  const std::string host(absl::StripSuffix(absl::StripPrefix(address.host, "["), "]"));
  mg_connection* connection =
      mg_connect_client(host.c_str(), address.port, /*use_ssl=*/0, text.data(), text.size());
  if (connection == nullptr) return failure();
  const absl::Cleanup close = [connection] { mg_close_connection(connection); };
  mg_printf(connection, "GET %s HTTP/1.0\r\nHost: %s\r\n\r\n", path.c_str(), address.host.c_str());
  if (mg_get_response(connection, text.data(), text.size(), kHttpTimeoutMs) < 0) return failure();
  HttpResponse response{mg_get_response_info(connection)->status_code, ""};
  for (int size = 0; (size = mg_read(connection, text.data(), text.size())) > 0;) {
    response.body.append(text.data(), size);
  }
  return response;
}

}  // namespace lamina::server
