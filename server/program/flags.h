// The command line of lamina-server. Every flag --some-name can also be set as LAMINA_SOME_NAME.
#pragma once

#include <variant>

#include "lamina/server/observe/log.h"
#include "lamina/server/server_options.h"

namespace lamina::server {

inline constexpr int kUsageError = 2;

struct Flags {
  ServerOptions server;
  LogLevel log_level = LogLevel::kInfo;
  bool probe = false;
};

// The flags, or the exit code once help, the version or a mistake has been printed.
std::variant<Flags, int> ParseFlags(int argc, const char* const* argv);

}  // namespace lamina::server
