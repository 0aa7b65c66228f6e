// A frame as it came off the wire.
#pragma once

#include <absl/status/statusor.h>
#include <grpcpp/support/byte_buffer.h>

#include <cstdint>
#include <span>
#include <vector>

#include "lamina/v1/frame.pb.h"

namespace lamina::server {

// A StreamFramesRequest or ProcessFrameRequest, of which only the small fields are parsed. The
// image and the matches stay in gRPC's buffers until a worker wants them. So gRPC's threads copy no
// bulk, a dropped frame is never copied, and an image in one piece is decoded where it lies.
class FrameMessage {
 public:
  FrameMessage() = default;
  explicit FrameMessage(grpc::ByteBuffer& buffer);

  // Not OK if the bytes are no such request.
  const absl::Status& status() const { return status_; }
  // The frame, with an image that has no data or with correspondences that are empty.
  const v1::Frame& header() const { return header_; }
  bool live() const { return live_; }
  bool resent() const { return resent_; }
  int64_t size() const { return size_; }

  // Points into gRPC's buffer, or into `scratch` if the bytes arrived in several pieces.
  std::span<const uint8_t> ImageBytes(std::vector<uint8_t>& scratch) const;
  absl::Status ParseCorrespondences(v1::Correspondences& correspondences,
                                    std::vector<uint8_t>& scratch) const;

 private:
  struct Range {
    size_t offset = 0;
    size_t size = 0;
  };
  class Skimmer;

  std::span<const uint8_t> Contiguous(Range range, std::vector<uint8_t>& scratch) const;

  int64_t size_ = 0;
  absl::Status status_;
  std::vector<grpc::Slice> slices_;
  v1::Frame header_;
  bool live_ = false;
  bool resent_ = false;
  Range image_;
  // Protobuf merges a message that occurs more than once.
  std::vector<Range> correspondences_;
};

}  // namespace lamina::server
