#include "lamina/server/rpc/frame_message.h"

#include "lamina/client/library/encode_frame.h"
#include "lamina/server/testing/raw_client.h"
#include "lamina/server/testing/server_test_base.h"
#include "lamina/server/testing/whole_frame.h"

namespace lamina::testing {
namespace {

using server::FrameMessage;

grpc::ByteBuffer InPieces(const std::string& bytes, size_t piece) {
  std::vector<grpc::Slice> slices;
  for (size_t i = 0; i < bytes.size(); i += piece) slices.emplace_back(bytes.substr(i, piece));
  return {slices.data(), slices.size()};
}

std::string RequestBytes(const v1::Frame& frame) {
  v1::StreamFramesRequest request;
  *request.mutable_frame() = frame;
  request.set_live(true);
  return request.SerializeAsString();
}

TEST(FrameMessageTest, ReadsWhatProtobufReadsHoweverTheBytesAreCut) {
  v1::Frame image = VideoFrame(3, Encoding::kGrey);
  image.mutable_image()->mutable_data()->resize(500);
  image.mutable_outputs()->set_normals(true);
  const std::string first = RequestBytes(image);
  const std::string second = RequestBytes(MatchesFrame(4, 10));
  for (const std::string& bytes :
       {first, second, first + second, second + first, second + second}) {
    v1::StreamFramesRequest expected;
    ASSERT_TRUE(expected.ParseFromString(bytes));
    for (const size_t piece : {1, 7, 100, 10'000}) {
      grpc::ByteBuffer buffer = InPieces(bytes, piece);
      const FrameMessage message(buffer);
      EXPECT_TRUE(message.live());
      EXPECT_EQ(WholeFrame(message).value().DebugString(), expected.frame().DebugString());
    }
  }
}

TEST(FrameMessageTest, RefusesEveryTruncationThatProtobufRefuses) {
  const std::string bytes = RequestBytes(MatchesFrame(4, 3));
  for (size_t size = 0; size < bytes.size(); ++size) {
    grpc::ByteBuffer buffer = InPieces(bytes.substr(0, size), 16);
    EXPECT_EQ(FrameMessage(buffer).status().ok(),
              v1::StreamFramesRequest().ParseFromString(bytes.substr(0, size)))
        << size;
  }
}

TEST(FrameMessageTest, AnImageGetsFromTheClientToTheDecoderWithoutACopy) {
  v1::Frame frame = VideoFrame(3);
  const std::string expected = frame.SerializeAsString();
  const void* original = frame.image().data().data();
  grpc::ByteBuffer buffer = client::EncodeFrame(std::move(frame), false).value();
  const FrameMessage message(buffer);
  std::vector<uint8_t> scratch;
  EXPECT_EQ(message.ImageBytes(scratch).data(), original);
  EXPECT_EQ(WholeFrame(message).value().SerializeAsString(), expected);
}

}  // namespace
}  // namespace lamina::testing
