// What every request goes through once gRPC has read it.
#pragma once

#include <grpcpp/support/byte_buffer.h>

#include "lamina/server/memory/memory_budget.h"

namespace lamina::server {

// Makes `hold` count the request, and inflates one that was sent with gzip or deflate. gRPC would
// do that without a bound; this stops at --max-message-bytes, or when there is no memory left.
absl::Status Unpack(grpc::ByteBuffer& request, const Limits& limits, MemoryBudget::Hold& hold);

}  // namespace lamina::server
