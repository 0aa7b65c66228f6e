// HTTP on loopback, for this program's own page and for no other site's.
#pragma once

#include <absl/status/statusor.h>

#include <functional>
#include <future>
#include <map>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <vector>

#include "lamina/client/formats/text/files.h"

namespace httplib {
class Server;
}

namespace lamina::view {

struct Call {
  std::vector<std::string> captures;  // Of the route's groups.
  std::multimap<std::string, std::string> query;
  // Gives the body piece by piece, until the callback returns false. False if it was cut short.
  std::function<bool(std::function<bool(const char*, size_t)>)> read_body = nullptr;

  // Empty if the query lacks it.
  std::string Text(const std::string& name) const;
  absl::StatusOr<double> Number(const std::string& name, double low, double high) const;

  absl::StatusOr<std::string> Body(size_t most_bytes) const;
  absl::Status SaveBody(const formats::Path& path, size_t most_bytes) const;
};

struct Reply {
  std::string extension;  // Tells the type, as in ".jpg".
  std::string bytes = {};
  formats::Path file = {};  // In place of `bytes`. It is deleted.
};

Reply JsonReply(const nlohmann::json& json);

struct Route {
  enum class Method { kGet, kPost };
  Method method;
  std::string pattern;  // A regular expression.
  // An error reaches the page as {"kind": ..., "message": ...}.
  std::function<absl::StatusOr<Reply>(const Call&)> answer;
};

class WebServer {
 public:
  // Serves the page's files and `routes`. Port 0 is any free one.
  static absl::StatusOr<std::unique_ptr<WebServer>> Start(int port,
                                                          const std::vector<Route>& routes);
  ~WebServer();

  int port() const { return port_; }

 private:
  WebServer(std::unique_ptr<httplib::Server> server, int port);

  const std::unique_ptr<httplib::Server> server_;
  const int port_;
  std::future<bool> serving_;
};

}  // namespace lamina::view
