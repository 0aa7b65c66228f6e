#pragma once

#include <absl/status/status.h>

#include "lamina/server/server_options.h"

namespace lamina::server {

// OK if a server on this machine with these options is ready. Asks /readyz if there is one, since
// that needs no certificate, and gRPC's health service otherwise.
absl::Status Probe(const ServerOptions& options);

}  // namespace lamina::server
