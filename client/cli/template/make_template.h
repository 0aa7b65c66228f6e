#pragma once

#include <absl/status/statusor.h>

#include <string>

#include "lamina/client/cli/shell/arguments.h"

namespace lamina::cli {

// The work of `lamina template`. Returns the line that says what was written.
absl::StatusOr<std::string> WriteFlatTemplate(const TemplateArguments& arguments);

}  // namespace lamina::cli
