#include "lamina/server/rpc/frame_message.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/io/zero_copy_stream_impl_lite.h>
#include <google/protobuf/wire_format_lite.h>
#include <grpcpp/support/proto_buffer_reader.h>

#include <algorithm>

#include "lamina/v1/service.pb.h"

namespace lamina::server {
namespace {

using google::protobuf::internal::WireFormatLite;

// An honest request has about ten. The bound keeps a crafted one from occupying gRPC's thread.
constexpr int kMaxSkimmedFields = 1000;

constexpr uint32_t BytesTag(int field) {
  return WireFormatLite::MakeTag(field, WireFormatLite::WIRETYPE_LENGTH_DELIMITED);
}

static_assert(int{v1::StreamFramesRequest::kFrameFieldNumber} ==
              int{v1::ProcessFrameRequest::kFrameFieldNumber});

absl::Status Malformed() {
  return absl::InvalidArgumentError("the request is not a valid protobuf message of its type");
}

}  // namespace

// Walks request, frame and image. It notes where the bulk lies, and leaves all else to protobuf.
class FrameMessage::Skimmer {
 public:
  Skimmer(google::protobuf::io::ZeroCopyInputStream* bytes, FrameMessage& message)
      : input_(bytes), message_(message) {}

  bool Request(int size) {
    v1::StreamFramesRequest request;
    input_.PushLimit(size);
    const bool ok = Fields([&](uint32_t tag) {
      if (tag != BytesTag(v1::StreamFramesRequest::kFrameFieldNumber)) return Merge(tag, request);
      return Nested([&](uint32_t inner) { return FrameField(inner); });
    });
    message_.live_ = request.live();
    message_.resent_ = request.resent();
    return ok;
  }

 private:
  bool FrameField(uint32_t tag) {
    v1::Frame& frame = message_.header_;
    if (tag == BytesTag(v1::Frame::kCorrespondencesFieldNumber)) {
      message_.image_ = {};
      frame.mutable_correspondences();
      return Note(message_.correspondences_.emplace_back());
    }
    if (tag != BytesTag(v1::Frame::kImageFieldNumber)) return Merge(tag, frame);
    message_.correspondences_.clear();
    v1::Image& image = *frame.mutable_image();
    return Nested([&](uint32_t inner) {
      return inner == BytesTag(v1::Image::kDataFieldNumber) ? Note(message_.image_)
                                                            : Merge(inner, image);
    });
  }

  template <typename OnField>
  bool Fields(const OnField& on_field) {
    while (input_.BytesUntilLimit() > 0) {
      const uint32_t tag = input_.ReadTag();
      if (tag == 0 || ++fields_ > kMaxSkimmedFields || !on_field(tag)) return false;
    }
    return true;
  }

  template <typename OnField>
  bool Nested(const OnField& on_field) {
    int size = 0;
    if (!ReadSize(size)) return false;
    const auto limit = input_.PushLimit(size);
    if (!Fields(on_field)) return false;
    input_.PopLimit(limit);
    return true;
  }

  bool ReadSize(int& size) {
    return input_.ReadVarintSizeAsInt(&size) && size <= input_.BytesUntilLimit();
  }

  bool Note(Range& range) {
    int size = 0;
    if (!ReadSize(size)) return false;
    range = {static_cast<size_t>(input_.CurrentPosition()), static_cast<size_t>(size)};
    return input_.Skip(size);
  }

  bool Merge(uint32_t tag, google::protobuf::MessageLite& target) {
    std::string field;
    {
      google::protobuf::io::StringOutputStream stream(&field);
      google::protobuf::io::CodedOutputStream output(&stream);
      if (!WireFormatLite::SkipField(&input_, tag, &output)) return false;
    }
    return target.MergeFromString(field);
  }

  google::protobuf::io::CodedInputStream input_;
  FrameMessage& message_;
  int fields_ = 0;
};

FrameMessage::FrameMessage(grpc::ByteBuffer& buffer)
    : size_(static_cast<int64_t>(buffer.Length())) {
  grpc::ProtoBufferReader reader(&buffer);
  if (!buffer.Dump(&slices_).ok() ||
      !Skimmer(&reader, *this).Request(static_cast<int>(buffer.Length()))) {
    status_ = Malformed();
  }
}

std::span<const uint8_t> FrameMessage::ImageBytes(std::vector<uint8_t>& scratch) const {
  return Contiguous(image_, scratch);
}

absl::Status FrameMessage::ParseCorrespondences(v1::Correspondences& correspondences,
                                                std::vector<uint8_t>& scratch) const {
  correspondences.Clear();
  for (const Range& range : correspondences_) {
    const std::span<const uint8_t> bytes = Contiguous(range, scratch);
    google::protobuf::io::CodedInputStream input(bytes.data(), static_cast<int>(bytes.size()));
    if (!correspondences.MergeFromCodedStream(&input) || !input.ConsumedEntireMessage()) {
      return Malformed();
    }
  }
  return absl::OkStatus();
}

std::span<const uint8_t> FrameMessage::Contiguous(Range range,
                                                  std::vector<uint8_t>& scratch) const {
  scratch.clear();
  for (const grpc::Slice& slice : slices_) {
    const size_t skipped = std::min(range.offset, slice.size());
    range.offset -= skipped;
    const std::span piece(slice.begin() + skipped,
                          std::min(range.size - scratch.size(), slice.size() - skipped));
    if (piece.size() == range.size) return piece;
    if (piece.empty()) continue;
    scratch.reserve(range.size);
    scratch.insert(scratch.end(), piece.begin(), piece.end());
  }
  return scratch;
}

}  // namespace lamina::server
