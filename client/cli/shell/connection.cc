#include "lamina/client/cli/shell/connection.h"

#include <chrono>
#include <cstdlib>

#include "lamina/client/cli/shell/console.h"
#include "lamina/client/formats/text/text.h"

namespace lamina::cli {
namespace {

// A token is never a flag's value, since other users can see a process's arguments.
absl::StatusOr<std::string> FindToken(const std::string& file) {
  if (file.empty()) {
    const char* token = std::getenv("LAMINA_TOKEN");
    return token == nullptr ? "" : token;
  }
  LAMINA_ASSIGN_OR_RETURN(const formats::Text text, formats::ReadText(file));
  const std::string_view content = formats::Trim(text.content);
  const std::vector<std::string_view> words = formats::SplitWords(content);
  if (words.empty() || words.size() > 2 || content.find('\n') != std::string_view::npos) {
    return InvalidArgument(file, ": must hold one line, \"TOKEN\" or \"NAME TOKEN\"");
  }
  return std::string(words.back());
}

// After Ctrl-C, the frames in flight have a second for their answers.
bool OutOfPatience() {
  if (!Interrupted()) return false;
  static const auto noticed = std::chrono::steady_clock::now();
  return std::chrono::steady_clock::now() - noticed >= std::chrono::seconds(1);
}

}  // namespace

absl::StatusOr<client::Client> Connect(const ConnectionArguments& arguments,
                                       const EmbeddedService& embedded) {
  if (arguments.server.empty()) {
    LAMINA_ASSIGN_OR_RETURN(std::shared_ptr<grpc::Channel> channel, embedded());
    return client::Client::OnChannel(std::move(channel),
                                     {.interrupted = OutOfPatience, .whole_frames = true});
  }
  LAMINA_ASSIGN_OR_RETURN(const std::string token, FindToken(arguments.token_file));
  return client::Client::Connect({.address = arguments.server,
                                  .tls = arguments.tls,
                                  .tls_ca = arguments.tls_ca,
                                  .tls_cert = arguments.tls_cert,
                                  .tls_key = arguments.tls_key,
                                  .tls_server_name = arguments.tls_server_name,
                                  .token = token,
                                  .connect_timeout_seconds = arguments.connect_timeout_seconds,
                                  .resume_timeout_seconds = arguments.resume_timeout_seconds,
                                  .interrupted = OutOfPatience,
                                  .whole_frames = arguments.whole_frames});
}

}  // namespace lamina::cli
