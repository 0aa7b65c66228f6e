#include "lamina/server/server_options.h"

#include <limits>

#include "lamina/core/geometry/status.h"
#include "lamina/core/model/model_options.h"

namespace lamina::server {
namespace {

constexpr int kMaxInt = std::numeric_limits<int>::max();
constexpr int64_t kMaxInt64 = std::numeric_limits<int64_t>::max();
constexpr double kTenYears = 10 * 365 * 24 * 3600.0;

}  // namespace

absl::Status ValidateServerOptions(const ServerOptions& options) {
  absl::Status status;
  const auto check = [&](const char* flag, auto value, double low, double high = kMaxInt) {
    status.Update(CheckRange(flag, static_cast<double>(value), low, high));
  };
  const Limits& limits = options.limits;
  check("--workers", options.workers, 0, 1024);
  check("--idle-timeout", options.idle_timeout_seconds, 0.01, kTenYears);
  check("--drain-delay", options.drain_seconds, 0, 3600);
  check("--shutdown-timeout", options.shutdown_timeout_seconds, 0, 3600);
  check("--max-message-bytes", limits.max_message_bytes, 1024);
  check("--max-pixels", limits.max_pixels, 1, static_cast<double>(kMaxInt64));
  check("--max-vertices", limits.max_vertices, 3);
  check("--max-faces", limits.max_faces, 1);
  check("--max-control-vertices", limits.max_control_vertices, 3, kMaxControlVertices);
  check("--max-matches", limits.max_matches, 1);
  check("--max-sessions", limits.max_sessions, 1);
  check("--max-streams", limits.max_streams, 1);
  check("--max-template-bytes", limits.max_template_bytes, 1, static_cast<double>(kMaxInt64));
  check("--max-pending-templates", limits.max_pending_templates, 1);
  // A live stream needs one frame at work, one waiting, and room to read its replacement.
  check("--max-queued-frames", limits.max_queued_frames, 3, 1024);
  if (limits.max_memory != 0) {
    check("--max-memory", limits.max_memory, 128 << 20, static_cast<double>(kMaxInt64));
  }
  LAMINA_RETURN_IF_ERROR(status);

  const SecurityOptions& security = options.security;
  if (security.tls_cert.empty() != security.tls_key.empty()) {
    return InvalidArgument("--tls-cert and --tls-key must be given together");
  }
  if (!security.tls_client_ca.empty() && security.tls_cert.empty()) {
    return InvalidArgument("--tls-client-ca needs --tls-cert and --tls-key");
  }
  return absl::OkStatus();
}

ServerOptions EmbeddedServerOptions() {
  return {.listen = "",
          .idle_timeout_seconds = kTenYears,
          .limits = {.max_message_bytes = kMaxInt,
                     .max_pixels = kMaxInt64,
                     .max_vertices = kMaxInt,
                     .max_faces = kMaxInt,
                     .max_matches = kMaxInt,
                     .max_template_bytes = kMaxInt64,
                     .max_memory = kMaxInt64}};
}

}  // namespace lamina::server
