#pragma once

#include <absl/status/statusor.h>
#include <grpcpp/support/byte_buffer.h>

#include "lamina/v1/frame.pb.h"

namespace lamina::client {

// Refuses a message of 2 GiB or more, which protobuf cannot write.
absl::Status CheckMessageSize(size_t bytes);

// The bytes of a StreamFramesRequest, or without `live` of a ProcessFrameRequest too. They take
// over the image's memory instead of copying it.
absl::StatusOr<grpc::ByteBuffer> EncodeFrame(v1::Frame frame, bool live, bool resent = false);

}  // namespace lamina::client
