// A client of the standard gRPC health service.
#pragma once

#include <absl/status/status.h>

#include <memory>

namespace grpc {
class Channel;
}

namespace lamina::server {

// OK if the server says that it is serving.
absl::Status CheckHealth(const std::shared_ptr<grpc::Channel>& channel);

}  // namespace lamina::server
