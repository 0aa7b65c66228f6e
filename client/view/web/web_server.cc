#include "lamina/client/view/web/web_server.h"

#include <httplib.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "lamina/client/formats/text/text.h"
#include "lamina/client/view/web/page_files.h"

// httplib.h brings this macro from resolv.h. In a unity build it would break Eigen.
#undef _res

namespace lamina::view {
namespace {

constexpr const char* kLoopback = "127.0.0.1";
constexpr int kThreads = 16;
constexpr int kBacklog = 64;

const httplib::Headers kHeadersOfEveryReply = {
    {"Content-Security-Policy",
     "default-src 'self'; img-src 'self' blob:; base-uri 'none'; form-action 'none'; "
     "frame-ancestors 'none'"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"X-Content-Type-Options", "nosniff"},
    {"Cache-Control", "no-store"}};

const char* MediaType(const std::string& extension) {
  static const std::map<std::string, const char*> kTypes = {{".html", "text/html; charset=utf-8"},
                                                            {".js", "text/javascript"},
                                                            {".css", "text/css"},
                                                            {".svg", "image/svg+xml"},
                                                            {".json", "application/json"},
                                                            {".jpg", "image/jpeg"},
                                                            {".png", "image/png"},
                                                            {".zip", "application/zip"}};
  const auto known = kTypes.find(extension);
  return known == kTypes.end() ? "application/octet-stream" : known->second;
}

// From a provider, since httplib would spend longer compressing a body than the page has to wait.
void SendReply(Reply reply, httplib::Response& response) {
  std::shared_ptr<std::istream> content;
  size_t size = reply.bytes.size();
  if (reply.file.empty()) {
    content = std::make_shared<std::istringstream>(std::move(reply.bytes));
  } else {
    size = std::filesystem::file_size(reply.file);
    content = std::make_shared<std::ifstream>(reply.file, std::ios::binary);
    std::filesystem::remove(reply.file);
  }
  response.set_content_provider(size, MediaType(reply.extension),
                                [content](size_t at, size_t most, httplib::DataSink& sink) {
                                  std::vector<char> piece(std::min<size_t>(most, 1 << 18));
                                  content->seekg(static_cast<std::streamoff>(at));
                                  return content->read(piece.data(), std::ssize(piece)) &&
                                         sink.write(piece.data(), piece.size());
                                });
}

void SendError(const absl::Status& error, httplib::Response& response) {
  const auto [status, kind] = [&]() -> std::pair<int, const char*> {
    switch (error.code()) {
      case absl::StatusCode::kAborted:
        return {410, "gone"};
      case absl::StatusCode::kUnavailable:
      case absl::StatusCode::kDeadlineExceeded:
      case absl::StatusCode::kResourceExhausted:
        return {503, "service"};
      case absl::StatusCode::kPermissionDenied:
        return {403, "refused"};
      default:
        return {400, "refused"};
    }
  }();
  response.status = status;
  SendReply(JsonReply({{"kind", kind}, {"message", absl::StrCat(error.message())}}), response);
}

// Host stops a site that points its own name at loopback, and Origin one that calls from afar. Any
// port will do, since a tunnel may change it.
absl::Status CheckCaller(const httplib::Request& request) {
  static const std::regex kOwnHost(R"((127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?)");
  const std::string host = request.get_header_value("Host");
  if (!std::regex_match(host, kOwnHost)) {
    return absl::PermissionDeniedError("this page is served only as 127.0.0.1 or localhost");
  }
  const std::string site = request.get_header_value("Sec-Fetch-Site");
  const bool foreign =
      (request.has_header("Origin") && request.get_header_value("Origin") != "http://" + host) ||
      (site.ends_with("-site") && request.path != "/");  // A link may lead to the page.
  return foreign ? absl::PermissionDeniedError("only Lamina's own page may ask for this")
                 : absl::OkStatus();
}

void Answer(const Route& route, const httplib::Request& request, Call call,
            httplib::Response& response) {
  call.captures.assign(std::next(request.matches.begin()), request.matches.end());
  call.query = request.params;
  try {
    absl::StatusOr<Reply> reply = route.answer(call);
    if (reply.ok()) return SendReply(*std::move(reply), response);
    SendError(reply.status(), response);
  } catch (const std::exception& error) {
    SendError(absl::InternalError(error.what()), response);
  }
}

void AddRoute(const Route& route, httplib::Server& server) {
  using httplib::Request;
  using httplib::Response;
  if (route.method == Route::Method::kGet) {
    server.Get(route.pattern, [route](const Request& request, Response& response) {
      Answer(route, request, {}, response);
    });
    return;
  }
  server.Post(route.pattern, [route](const Request& request, Response& response,
                                     const httplib::ContentReader& reader) {
    bool read = false;
    Call call;
    call.read_body = [&](const httplib::ContentReceiver& take) {
      read = true;
      return reader(take);
    };
    Answer(route, request, call, response);
    // A browser that is cut off in mid-upload does not read the answer.
    if (!read) reader([](const char*, size_t) { return true; });
  });
}

absl::Status ReadBody(const Call& call, size_t most_bytes, std::ostream& sink) {
  size_t count = 0;
  const bool whole = call.read_body([&](const char* bytes, size_t size) {
    count += size;
    if (count <= most_bytes) sink.write(bytes, static_cast<std::streamsize>(size));
    return true;
  });
  if (count > most_bytes) return InvalidArgument("it is larger than ", most_bytes >> 20, " MiB");
  return whole ? absl::OkStatus() : InvalidArgument("it did not arrive whole");
}

}  // namespace

std::string Call::Text(const std::string& name) const {
  const auto entry = query.find(name);
  return entry == query.end() ? "" : entry->second;
}

absl::StatusOr<double> Call::Number(const std::string& name, double low, double high) const {
  const std::optional<double> value = formats::ParseNumber(Text(name));
  if (value && *value >= low && *value <= high) return *value;
  return InvalidArgument(name, " is ", formats::Quote(Text(name)), ", but must be a number from ",
                         low, " to ", high);
}

absl::StatusOr<std::string> Call::Body(size_t most_bytes) const {
  std::ostringstream body;
  LAMINA_RETURN_IF_ERROR(ReadBody(*this, most_bytes, body));
  return std::move(body).str();
}

absl::Status Call::SaveBody(const formats::Path& path, size_t most_bytes) const {
  std::ofstream file(path, std::ios::binary);
  LAMINA_RETURN_IF_ERROR(ReadBody(*this, most_bytes, file));
  return file.flush() ? absl::OkStatus() : formats::SystemError("write", path);
}

Reply JsonReply(const nlohmann::json& json) {
  // File names need not be UTF-8.
  return {".json", json.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)};
}

absl::StatusOr<std::unique_ptr<WebServer>> WebServer::Start(int port,
                                                            const std::vector<Route>& routes) {
  auto server = std::make_unique<httplib::Server>();
  server->new_task_queue = [] { return new httplib::ThreadPool(kThreads); };
  // On a connection that stayed open, a refused request's body would be read as the next request.
  server->set_keep_alive_max_count(1);
  server->set_keep_alive_timeout(1);
  server->set_tcp_nodelay(true);
  server->set_default_headers(kHeadersOfEveryReply);
  // In place of the default, SO_REUSEPORT, which shares a busy port silently.
  const auto listener = std::make_shared<socket_t>();
  server->set_socket_options([listener](socket_t socket) {
    const int on = 1;
    setsockopt(*listener = socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  });
  server->set_pre_routing_handler([](const httplib::Request& request, httplib::Response& response) {
    const absl::Status caller = CheckCaller(request);
    if (caller.ok()) return httplib::Server::HandlerResponse::Unhandled;
    SendError(caller, response);
    return httplib::Server::HandlerResponse::Handled;
  });
  for (const PageFile& file : PageFiles()) {
    const std::string name(file.name);
    const auto answer = [=](const Call&) {
      return Reply{formats::Extension(name), std::string(file.bytes)};
    };
    AddRoute({Route::Method::kGet, name == "index.html" ? "/" : "/" + name, answer}, *server);
  }
  for (const Route& route : routes) AddRoute(route, *server);

  const int bound = port == 0 ? server->bind_to_any_port(kLoopback) : port;
  if (bound < 0 || (port != 0 && !server->bind_to_port(kLoopback, port))) {
    return formats::SystemError("listen on", absl::StrCat(kLoopback, ":", port));
  }
  // httplib's own backlog is 5, and a browser opens more connections than that at once.
  listen(*listener, kBacklog);
  return std::unique_ptr<WebServer>(new WebServer(std::move(server), bound));
}

WebServer::WebServer(std::unique_ptr<httplib::Server> server, int port)
    : server_(std::move(server)),
      port_(port),
      serving_(std::async(std::launch::async, [this] { return server_->listen_after_bind(); })) {
  // Until it runs, stop() would do nothing.
  while (!server_->is_running() &&
         serving_.wait_for(std::chrono::milliseconds(1)) == std::future_status::timeout) {
  }
}

WebServer::~WebServer() { server_->stop(); }

}  // namespace lamina::view
