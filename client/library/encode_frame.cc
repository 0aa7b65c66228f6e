#include "lamina/client/library/encode_frame.h"

#include <google/protobuf/io/coded_stream.h>

#include <array>
#include <limits>

#include "lamina/core/geometry/status.h"
#include "lamina/proto/convert/wire.h"
#include "lamina/v1/service.pb.h"

namespace lamina::client {
namespace {

// The tag and the length that precede a field of `size` bytes.
std::string FieldHeader(int field, size_t size) {
  using google::protobuf::io::CodedOutputStream;
  constexpr uint32_t kLengthDelimited = 2;
  std::array<uint8_t, 16> bytes{};
  uint8_t* end = CodedOutputStream::WriteTagToArray(field << 3 | kLengthDelimited, bytes.data());
  end = CodedOutputStream::WriteVarint64ToArray(size, end);
  return {bytes.data(), end};
}

}  // namespace

absl::Status CheckMessageSize(size_t bytes) {
  if (bytes < std::numeric_limits<int>::max()) return absl::OkStatus();
  return InvalidArgument("the request has ", bytes, " bytes, but must be smaller than 2 GiB");
}

absl::StatusOr<grpc::ByteBuffer> EncodeFrame(v1::Frame frame, bool live, bool resent) {
  v1::StreamFramesRequest request;
  request.set_live(live);
  request.set_resent(resent);
  *request.mutable_frame() = std::move(frame);
  LAMINA_RETURN_IF_ERROR(CheckMessageSize(request.ByteSizeLong()));
  if (request.frame().image().data().empty()) return Serialize(request);

  // Protobuf merges a message that occurs twice. So the request is followed by a second frame,
  // which holds nothing but the image's data, and that goes out from where it lies.
  std::string* data = request.mutable_frame()->mutable_image()->release_data();
  const grpc::Slice body(
      data->data(), data->size(), [](void* owner) { delete static_cast<std::string*>(owner); },
      data);
  std::string headers;
  for (const int field :
       std::array<int, 3>{v1::Image::kDataFieldNumber, v1::Frame::kImageFieldNumber,
                          v1::StreamFramesRequest::kFrameFieldNumber}) {
    headers.insert(0, FieldHeader(field, headers.size() + body.size()));
  }
  const std::array slices = {grpc::Slice(request.SerializeAsString() + headers), body};
  return grpc::ByteBuffer(slices.data(), slices.size());
}

}  // namespace lamina::client
