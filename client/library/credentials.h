#pragma once

#include <absl/status/statusor.h>
#include <grpcpp/security/credentials.h>

#include <memory>

#include "lamina/client/library/client.h"

namespace lamina::client {

bool UsesTls(const ClientOptions& options);

// Reads and checks the PEM files.
absl::StatusOr<std::shared_ptr<grpc::ChannelCredentials>> LoadChannelCredentials(
    const ClientOptions& options);

}  // namespace lamina::client
