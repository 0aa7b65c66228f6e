// Everything an operator can set.
#pragma once

#include <absl/status/status.h>

#include <cstdint>
#include <optional>
#include <string>

namespace lamina::server {

// A request past a limit is refused with RESOURCE_EXHAUSTED, a frame is answered as invalid. The
// refusal names the limit's flag.
struct Limits {
  // The largest mesh takes 69 MB of it with its UVs; the rest is for its texture.
  int max_message_bytes = 128 << 20;
  // Of a frame or a template's image, checked in its header.
  int64_t max_pixels = 64'000'000;
  int max_vertices = 500'000;
  int max_faces = 1'000'000;
  int max_control_vertices = 1'000;
  // In one frame.
  int max_matches = 200'000;
  int max_sessions = 10'000;
  int max_streams = 1'000;
  // Of all templates together. Those without a session are evicted to make room.
  int64_t max_template_bytes = int64_t{4} << 30;
  // Different templates that are being computed or wait for it.
  int max_pending_templates = 64;
  // Frames of one stream between their arrival and the sending of their result, and unary calls of
  // one session that wait for a worker.
  int max_queued_frames = 4;
  // Of the whole process. 0 means nine tenths of what its control group or the machine allows.
  int64_t max_memory = 0;
  // Whether gRPC may widen a stream's flow-control window, which a distant client needs and which
  // costs up to two frames of memory. Unset means yes from a max_memory of 8 GiB on.
  std::optional<bool> wide_windows = std::nullopt;
};

struct SecurityOptions {
  // PEM files. With both, the server speaks TLS only.
  std::string tls_cert = {};
  std::string tls_key = {};
  // A PEM file. With it, clients must show a certificate that it signed.
  std::string tls_client_ca = {};
  // A file with a line "TOKEN" or "NAME TOKEN" for each bearer token.
  std::string token_file = {};
};

struct ServerOptions {
  // HOST:PORT. Port 0 takes a free one. Empty serves Server::InProcessChannel only.
  std::string listen = "127.0.0.1:50051";
  // HOST:PORT of /metrics, /healthz and /readyz. Empty turns them off.
  std::string metrics_listen = {};
  // Threads that process frames; 0 means one for each core that the process may use.
  int workers = 0;
  // A session expires after this long without a call or a frame.
  double idle_timeout_seconds = 300;
  // How long Server::Shutdown goes on serving with readiness off, so that balancers can notice.
  double drain_seconds = 0;
  // How long Server::Shutdown then waits for answers in flight.
  double shutdown_timeout_seconds = 10;
  Limits limits = {};
  SecurityOptions security = {};
};

// Names the flag of a setting that is out of range.
absl::Status ValidateServerOptions(const ServerOptions& options);

// For a program that is its own only client: no port, no expiry, and no limit on its input's size.
ServerOptions EmbeddedServerOptions();

}  // namespace lamina::server
