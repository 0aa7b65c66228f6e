// What the page can ask for. It is the page's alone, and no promise to other programs.
#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <vector>

#include "lamina/client/cli/commands.h"
#include "lamina/client/view/web/web_server.h"

namespace lamina::view {

// Loads what the arguments name, and refuses it now if it is bad. Uploads go into `scratch`.
// `embedded` must outlive the routes.
absl::StatusOr<std::vector<Route>> MakeRoutes(const cli::ViewArguments& arguments,
                                              const cli::EmbeddedService& embedded,
                                              const formats::Path& scratch);

}  // namespace lamina::view
