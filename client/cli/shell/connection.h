#pragma once

#include <absl/status/statusor.h>

#include "lamina/client/cli/commands.h"
#include "lamina/client/library/client.h"

namespace lamina::cli {

// To the server that the arguments name, or else to the embedded one.
absl::StatusOr<client::Client> Connect(const ConnectionArguments& arguments,
                                       const EmbeddedService& embedded);

}  // namespace lamina::cli
