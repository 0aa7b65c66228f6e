#include "lamina/server/program/flags.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>

#include <CLI/CLI.hpp>
#include <iostream>
#include <map>

namespace lamina::server {
namespace {

std::string EnvironmentName(const std::string& flag) {
  return "LAMINA_" + absl::AsciiStrToUpper(absl::StrReplaceAll(flag.substr(2), {{"-", "_"}}));
}

// Adds options under one heading of the help.
struct FlagGroup {
  CLI::App& app;
  const char* heading;

  template <typename T>
  CLI::Option* Add(const std::string& flag, T& value, const char* type, const char* help) const {
    return app.add_option(flag, value, help)
        ->type_name(type)
        ->envname(EnvironmentName(flag))
        ->capture_default_str()
        ->group(heading);
  }

  template <typename T>
  void AddBytes(const std::string& flag, T& value, const char* help) const {
    Add(flag, value, "SIZE", help)
        ->transform(CLI::AsSizeValue(/*kb_is_1000=*/true).description(""));
  }
};

void AddLimits(const FlagGroup& group, Limits& limits) {
  group.AddBytes("--max-memory", limits.max_memory, "Of the process; 0 follows its cgroup");
  group.Add("--wide-windows", limits.wide_windows, "on|off", "For distant clients; on from 8GiB");
  group.AddBytes("--max-message-bytes", limits.max_message_bytes, "Of one request, such as 128MiB");
  group.Add("--max-pixels", limits.max_pixels, "N", "Of a frame or a template's image");
  group.Add("--max-vertices", limits.max_vertices, "N", "Of a mesh");
  group.Add("--max-faces", limits.max_faces, "N", "Of a mesh");
  group.Add("--max-control-vertices", limits.max_control_vertices, "N",
            "That a client may ask for");
  group.Add("--max-matches", limits.max_matches, "N", "In one frame");
  group.Add("--max-sessions", limits.max_sessions, "N", "Open at a time");
  group.Add("--max-streams", limits.max_streams, "N", "Open at a time");
  group.AddBytes("--max-template-bytes", limits.max_template_bytes, "Of all templates together");
  group.Add("--max-pending-templates", limits.max_pending_templates, "N",
            "Being computed or waiting for it");
  group.Add("--max-queued-frames", limits.max_queued_frames, "N", "Held for one stream");
}

void AddSecurity(const FlagGroup& group, SecurityOptions& security) {
  group.Add("--tls-cert", security.tls_cert, "FILE", "The server's certificate chain (PEM)");
  group.Add("--tls-key", security.tls_key, "FILE", "Its private key (PEM)");
  group.Add("--tls-client-ca", security.tls_client_ca, "FILE",
            "Admit only clients with a certificate from this authority (PEM)");
  group.Add("--token-file", security.token_file, "FILE",
            "Admit only these bearer tokens: TOKEN or NAME TOKEN on each line");
}

void AddServing(const FlagGroup& group, ServerOptions& server) {
  group.Add("--listen", server.listen, "HOST:PORT",
            "Where gRPC is served; port 0 takes a free one");
  group.Add("--metrics-listen", server.metrics_listen, "HOST:PORT",
            "Where /metrics, /healthz and /readyz are served; off if not given");
  group.Add("--workers", server.workers, "N",
            "Threads that process frames; 0 is one for each core");
  group.Add("--idle-timeout", server.idle_timeout_seconds, "SECONDS",
            "A session expires after this long without use");
  group.Add("--drain-delay", server.drain_seconds, "SECONDS",
            "After SIGTERM, go on serving this long with readiness off");
  group.Add("--shutdown-timeout", server.shutdown_timeout_seconds, "SECONDS",
            "Then wait this long for answers in flight");
}

}  // namespace

std::variant<Flags, int> ParseFlags(int argc, const char* const* argv) {
  const std::map<std::string, LogLevel> levels = {{"debug", LogLevel::kDebug},
                                                  {"info", LogLevel::kInfo},
                                                  {"warning", LogLevel::kWarning},
                                                  {"error", LogLevel::kError},
                                                  {"off", LogLevel::kOff}};
  Flags flags;
  std::string level = "info";
  CLI::App app("Serves lamina.v1: the 3D shape of a deforming surface from one camera.",
               "lamina-server");
  app.set_version_flag("--version", "lamina-server " LAMINA_VERSION);
  app.add_flag("--probe", flags.probe,
               "Do not serve: exit 0 if the server with these settings is ready, or else 1")
      ->envname(EnvironmentName("--probe"));
  const FlagGroup serving{app, "Serving"};
  AddServing(serving, flags.server);
  serving.Add("--log-level", level, "LEVEL", "Of the JSON lines on standard error")
      ->check(CLI::IsMember(levels));
  AddSecurity({app, "Security"}, flags.server.security);
  AddLimits({app, "Limits"}, flags.server.limits);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kUsageError;
  }
  flags.log_level = levels.at(level);
  absl::Status valid = ValidateServerOptions(flags.server);
  if (flags.server.listen.empty()) valid.Update(absl::InvalidArgumentError("--listen is empty"));
  if (valid.ok()) return flags;
  std::cerr << "lamina-server: " << valid.message() << '\n';
  return kUsageError;
}

}  // namespace lamina::server
