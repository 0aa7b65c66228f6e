#pragma once

#include "lamina/core/geometry/status.h"
#include "lamina/server/rpc/frame_message.h"

namespace lamina::testing {

// Puts a skimmed frame together again, to compare it with what protobuf makes of the same bytes.
inline absl::StatusOr<v1::Frame> WholeFrame(const server::FrameMessage& message) {
  LAMINA_RETURN_IF_ERROR(message.status());
  v1::Frame frame = message.header();
  std::vector<uint8_t> scratch;
  if (frame.has_image()) {
    const std::span<const uint8_t> bytes = message.ImageBytes(scratch);
    frame.mutable_image()->set_data(std::string(bytes.begin(), bytes.end()));
  } else if (frame.has_correspondences()) {
    LAMINA_RETURN_IF_ERROR(message.ParseCorrespondences(*frame.mutable_correspondences(), scratch));
  }
  return frame;
}

}  // namespace lamina::testing
