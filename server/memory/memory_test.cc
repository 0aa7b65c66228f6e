#include <grpcpp/generic/generic_stub.h>

#include <future>
#include <list>

#include "lamina/client/library/connection.h"
#include "lamina/client/library/encode_frame.h"
#include "lamina/server/testing/flood.h"
#include "lamina/server/testing/raw_client.h"
#include "lamina/server/testing/server_test_base.h"

namespace lamina::testing {
namespace {

using enum absl::StatusCode;

class MemoryTest : public ServerTestBase {
 protected:
  double MebibytesFor(const std::string& use) const {
    return Metric("lamina_memory_bytes{use=\"" + use + "\"}") / (1 << 20);
  }

  std::shared_ptr<grpc::Channel> CompressingChannel(grpc_compression_algorithm algorithm) const {
    grpc::ChannelArguments arguments;
    arguments.SetCompressionAlgorithm(algorithm);
    return grpc::CreateCustomChannel(options_.listen, grpc::InsecureChannelCredentials(),
                                     arguments);
  }
};

TEST_F(MemoryTest, StreamsThatFallBehindAreHeldBackAndLoseNothing) {
  constexpr int kStreams = 12;
  constexpr int kFrames = 5;
  options_.limits.max_memory = 256 << 20;
  options_.workers = 1;
  StartServer();
  const v1::CreateSessionRequest request = PhotoRequest(640, 1920);
  const grpc::ByteBuffer frame =
      client::EncodeFrame(EnlargedFrame(0, 1920, Encoding::kRgb), false).value();
  std::vector<std::future<int>> streams(kStreams);
  for (int i = 0; i < kStreams; ++i) {
    ASSERT_THAT(RawClient(options_.listen, std::to_string(i)).Create(request), IsOk());
  }
  for (int i = 0; i < kStreams; ++i) {
    streams[i] = std::async(std::launch::async, Flood,
                            client::OpenChannel({.address = options_.listen}).value(),
                            std::to_string(i), frame, kFrames);
  }
  double most = 0;
  double most_waiters = 0;
  for (std::future<int>& stream : streams) {
    while (stream.wait_for(std::chrono::milliseconds(20)) == std::future_status::timeout) {
      most = std::max(most, Metric("lamina_queued_frames"));
      most_waiters = std::max(most_waiters, Metric("lamina_memory_waiters"));
    }
    EXPECT_EQ(stream.get(), kFrames);
  }
  EXPECT_LE(most * frame.Length(), 3 * options_.limits.max_memory / 8);
  EXPECT_GT(most_waiters, 0);
  EXPECT_TRUE(Eventually([&] { return MebibytesFor("messages") + MebibytesFor("streams") == 0; }));
}

TEST_F(MemoryTest, StreamsThatSendNothingDoNotKeepOthersWaiting) {
  options_.limits.max_memory = 256 << 20;
  StartServer();
  v1::CreateSessionRequest request = VideoRequest();
  request.mutable_camera()->clear_width();
  request.mutable_camera()->clear_height();
  std::list<RawStream> streams;
  for (const char* id : {"a", "b", "c"}) {
    ASSERT_THAT(RawClient(options_.listen, id).Create(request), IsOk());
  }
  for (const char* id : {"a", "b", "c"}) {
    streams.push_back(RawClient(options_.listen, id).Stream());
    ASSERT_TRUE(MetricBecomes("lamina_streams", streams.size()));
  }
  EXPECT_THAT(streams.back().RoundTrip(VideoFrame(0)), IsRightAnswerTo(0));
}

TEST_F(MemoryTest, WhatCanNeverFitIsRefusedByName) {
  options_.limits.max_memory = 128 << 20;
  StartServer();
  EXPECT_THAT(RawClient(options_.listen, "a").Create(SheetRequest(50'000)),
              Fails(kResourceExhausted, "memory for computing this template"));

  RawClient client(options_.listen, "b");
  ASSERT_THAT(client.Create(VideoRequest()), IsOk());
  EXPECT_GT(MebibytesFor("templates"), 0);
  EXPECT_GT(MebibytesFor("sessions"), 0);
  // A small file whose header claims 7,936 pixels a side.
  v1::Frame huge = VideoFrame(0);
  std::string& jpeg = *huge.mutable_image()->mutable_data();
  jpeg.replace(jpeg.find("\xFF\xC0") + 5, 4, std::string("\x1F\0\x1F\0", 4));
  EXPECT_THAT(client.Process(huge).value(), IsInvalid("--max-memory"));
  EXPECT_THAT(client.Process(VideoFrame(0)).value(), IsRightAnswerTo(0));
  EXPECT_TRUE(Eventually([&] { return MebibytesFor("precomputation") == 0; }));
}

TEST_F(MemoryTest, CompressedRequestsAreServedUpToTheLimit) {
  options_.limits.max_message_bytes = 2 << 20;
  StartServer();
  v1::Frame bomb;
  bomb.mutable_image()->set_data(std::string(3 << 20, 0));
  for (const grpc_compression_algorithm algorithm : {GRPC_COMPRESS_GZIP, GRPC_COMPRESS_DEFLATE}) {
    RawClient client(CompressingChannel(algorithm), std::to_string(algorithm));
    ASSERT_THAT(client.Create(VideoRequest()), IsOk());
    RawStream stream = client.Stream();
    EXPECT_THAT(stream.RoundTrip(VideoFrame(0, Encoding::kRgb)), IsRightAnswerTo(0));
    EXPECT_THAT(client.Process(bomb), Fails(kResourceExhausted, "inflated request"));
    stream.Write(bomb);
    EXPECT_THAT(stream.End(), Fails(kResourceExhausted, "--max-message-bytes"));
  }
}

TEST_F(MemoryTest, AHugeRequestIsNotBuffered) {
#ifdef GRPC_ASAN_SUPPRESSED
  GTEST_SKIP() << "a sanitizer holds on to freed memory";
#endif
  const TempFolder folder;
  options_.listen = Loopback(FreePort());
  const Process program({LAMINA_SERVER_PROGRAM, "--listen", options_.listen, "--max-message-bytes",
                         "1MiB", "--token-file", folder.Write("tokens", "secret")});
  ASSERT_THAT(
      Connect({.token = "secret", .connect_timeout_seconds = 60}).CreateSession(SheetRequest()),
      IsOk());
  const double before = program.PeakMebibytes();
  const std::vector<grpc::Slice> zeros(400, grpc::Slice(std::string(1 << 20, 0)));
  const auto send = [&](const char* method, const std::string& token,
                        grpc_compression_algorithm algorithm) {
    grpc::ClientContext context;
    context.AddMetadata(kSessionHeader, "a");
    context.AddMetadata("authorization", "Bearer " + token);
    grpc::CompletionQueue events;
    const auto call =
        grpc::GenericStub(CompressingChannel(algorithm))
            .PrepareUnaryCall(&context, method, {zeros.data(), zeros.size()}, &events);
    grpc::ByteBuffer response;
    grpc::Status status;
    call->StartCall();
    call->Finish(&response, &status, &status);
    void* tag = nullptr;
    bool ok = false;
    events.Next(&tag, &ok);
    return FromGrpc(status);
  };
  constexpr const char* kCreate = "/lamina.v1.ReconstructionService/CreateSession";
  EXPECT_THAT(send(kCreate, "wrong", GRPC_COMPRESS_NONE), Fails(kUnauthenticated, ""));
  EXPECT_THAT(send(kCreate, "secret", GRPC_COMPRESS_GZIP), Fails(kResourceExhausted, "inflated"));
  EXPECT_LT(program.PeakMebibytes() - before, 20);
  RecordProperty("refused_mib", static_cast<int>(program.PeakMebibytes() - before));
  EXPECT_THAT(send(kCreate, "secret", GRPC_COMPRESS_NONE), Fails(kResourceExhausted, ""));
  EXPECT_THAT(send("/grpc.health.v1.Health/Check", "", GRPC_COMPRESS_NONE),
              Fails(kResourceExhausted, ""));
  EXPECT_LT(program.PeakMebibytes() - before, 250);
  RecordProperty("cut_off_mib", static_cast<int>(program.PeakMebibytes() - before));
  EXPECT_THAT(Connect({.token = "secret"}).CreateSession(SheetRequest()), IsOk());
}

}  // namespace
}  // namespace lamina::testing
