#include "lamina/server/observe/http_endpoint.h"

#include <absl/strings/str_cat.h>
#include <absl/strings/strip.h>
#include <httplib.h>

#include "lamina/server/observe/metrics.h"

// httplib.h brings this macro from resolv.h. In a unity build it would break Eigen.
#undef _res

namespace lamina::server {
namespace {

constexpr int kHttpTimeoutSeconds = 3;
constexpr int kHttpThreads = 4;

std::string HostWithoutBrackets(const Address& address) {
  return static_cast<std::string>(absl::StripSuffix(absl::StripPrefix(address.host, "["), "]"));
}

HttpResponse Route(const httplib::Request& request, const Metrics& metrics) {
  const std::string& path = request.path;
  if (path == "/metrics") return {200, metrics.Render()};
  if (path == "/healthz") return {200, "ok\n"};
  if (path != "/readyz") return {404, "there are /metrics, /healthz and /readyz\n"};
  if (metrics.ready.Value() > 0) return {200, "ready\n"};
  // On a 404 HAProxy lets a replica finish its streams; any other failure ends them.
  return {request.get_param_value("unready") == "404" ? 404 : 503, "not ready\n"};
}

}  // namespace

absl::StatusOr<std::unique_ptr<HttpEndpoint>> HttpEndpoint::Start(const Address& address,
                                                                  const Metrics& metrics) {
  auto server = std::make_unique<httplib::Server>();
  server->new_task_queue = [] { return new httplib::ThreadPool(kHttpThreads); };
  // An idle connection would occupy a thread.
  server->set_keep_alive_max_count(1);
  server->set_keep_alive_timeout(kHttpTimeoutSeconds);
  server->set_read_timeout(kHttpTimeoutSeconds);
  // In place of the default, SO_REUSEPORT, which shares a busy port silently.
  server->set_socket_options([](socket_t socket) {
    const int on = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  });
  // Before routing, so that no request's body is read.
  server->set_pre_routing_handler(
      [&metrics](const httplib::Request& request, httplib::Response& response) {
        const HttpResponse answer = Route(request, metrics);
        response.status = answer.status;
        response.set_content(answer.body, "text/plain; version=0.0.4; charset=utf-8");
        return httplib::Server::HandlerResponse::Handled;
      });
  const std::string host = HostWithoutBrackets(address);
  const int port = address.port == 0 ? server->bind_to_any_port(host) : address.port;
  if (port < 0 || (address.port != 0 && !server->bind_to_port(host, port))) {
    return CannotListen("--metrics-listen", address);
  }
  return std::unique_ptr<HttpEndpoint>(new HttpEndpoint(std::move(server), port));
}

HttpEndpoint::HttpEndpoint(std::unique_ptr<httplib::Server> server, int port)
    : server_(std::move(server)),
      port_(port),
      serving_(std::async(std::launch::async, [this] { return server_->listen_after_bind(); })) {
  // Until it runs, stop() would do nothing.
  while (!server_->is_running() &&
         serving_.wait_for(std::chrono::milliseconds(1)) == std::future_status::timeout) {
  }
}

HttpEndpoint::~HttpEndpoint() { server_->stop(); }

absl::StatusOr<HttpResponse> HttpGet(const Address& address, const std::string& path) {
  httplib::Client client(HostWithoutBrackets(address), address.port);
  client.set_connection_timeout(kHttpTimeoutSeconds);
  client.set_read_timeout(kHttpTimeoutSeconds);
  client.set_url_encode(false);
  const httplib::Result result = client.Get(path);
  if (result) return HttpResponse{result->status, result->body};
  return absl::UnavailableError(absl::StrCat("no answer from ", address.ToString(), ": ",
                                             httplib::to_string(result.error())));
}

}  // namespace lamina::server
