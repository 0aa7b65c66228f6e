// The subcommands of `lamina`. Results go to standard output, everything else to standard error.
#pragma once

#include <absl/status/statusor.h>

#include <functional>
#include <memory>

#include "lamina/client/cli/shell/arguments.h"

namespace grpc {
class Channel;
}

namespace lamina::cli {

// Gives a channel to a service in this process, which it starts on the first call.
using EmbeddedService = std::function<absl::StatusOr<std::shared_ptr<grpc::Channel>>()>;

absl::Status Reconstruct(const ReconstructArguments& arguments, const EmbeddedService& embedded);
absl::Status Demo(const DemoArguments& arguments, const EmbeddedService& embedded);
absl::Status Inspect(const InspectArguments& arguments, const EmbeddedService& embedded);
absl::Status Loadtest(const LoadtestArguments& arguments, const EmbeddedService& embedded);
absl::Status View(const ViewArguments& arguments, const EmbeddedService& embedded);
absl::Status Evaluate(const EvaluateArguments& arguments);
absl::Status MakeTemplate(const TemplateArguments& arguments);

// Parses the command line, runs the command, and returns the exit code.
int Run(int argc, const char* const* argv, const EmbeddedService& embedded);

}  // namespace lamina::cli
