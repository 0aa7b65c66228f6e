#include <grpcpp/generic/generic_stub.h>

#include "lamina/client/library/connection.h"
#include "lamina/server/rpc/health.h"
#include "lamina/server/testing/raw_client.h"
#include "lamina/server/testing/server_test_base.h"

namespace lamina::testing {
namespace {

using enum absl::StatusCode;

using ServerTest = ServerTestBase;
using ::testing::HasSubstr;

TEST_F(ServerTest, ABusyPortIsAnError) {
  StartServer();
  const std::string port = std::to_string(server_->port());
  for (const std::string& address : {options_.listen, "localhost:" + port}) {
    EXPECT_THAT(server::Server::Start({.listen = address}), Fails(kUnavailable, "(--listen)"));
  }
  EXPECT_THAT(server::Server::Start({.listen = "", .metrics_listen = options_.listen}),
              Fails(kUnavailable, "(--metrics-listen)"));
  for (const char* address : {"50051", "localhost", "localhost:70000", "::1:80"}) {
    EXPECT_THAT(server::Server::Start({.listen = address}), Fails(kInvalidArgument, "HOST:PORT"));
  }
}

TEST_F(ServerTest, RunsEmbeddedWithoutAPort) {
  const auto embedded = server::Server::Start(server::EmbeddedServerOptions()).value();
  EXPECT_EQ(embedded->port(), 0);
  const client::Session session =
      client::Client::OnChannel(embedded->InProcessChannel()).CreateSession(VideoRequest()).value();
  EXPECT_THAT(session.Process(VideoFrame(0)).value(), IsRightAnswerTo(0));
}

TEST_F(ServerTest, IsHealthyAndReadyUntilShutdown) {
  StartServer();
  EXPECT_THAT(server::CheckHealth(client::OpenChannel({.address = options_.listen}).value()),
              IsOk());
  EXPECT_TRUE(Fetch(server_->metrics_port(), "/readyz"));
  EXPECT_FALSE(Fetch(server_->metrics_port(), "/other"));
  server_->Shutdown();
  EXPECT_FALSE(Fetch(server_->metrics_port(), "/readyz"));
  EXPECT_TRUE(Fetch(server_->metrics_port(), "/healthz"));
}

// Sends one message on a call of any kind, and returns the first answer.
std::string Exchange(const std::string& address, const std::string& method,
                     const std::string& bytes) {
  grpc::GenericStub stub(client::OpenChannel({.address = address}).value());
  grpc::ClientContext context;
  context.AddMetadata(kSessionHeader, "a");
  grpc::CompletionQueue events;
  const grpc::Slice request(bytes);
  const auto call = stub.PrepareUnaryCall(&context, method, grpc::ByteBuffer(&request, 1), &events);
  grpc::ByteBuffer response;
  grpc::Status status;
  call->StartCall();
  call->Finish(&response, &status, &status);
  void* tag = nullptr;
  bool ok = false;
  events.Next(&tag, &ok);
  grpc::Slice answer;
  if (!status.ok() || !response.DumpToSingleSlice(&answer).ok()) return status.error_message();
  return {answer.begin(), answer.end()};
}

TEST_F(ServerTest, ReflectionListsAndDescribesTheServices) {
  StartServer();
  const auto ask = [&](char field, const std::string& text) {
    return Exchange(
        options_.listen, "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo",
        std::string{static_cast<char>(field << 3 | 2), static_cast<char>(text.size())} + text);
  };
  constexpr char kDescribeSymbol = 4;
  constexpr char kListServices = 7;
  EXPECT_THAT(ask(kListServices, ""), HasSubstr("lamina.v1.ReconstructionService"));
  EXPECT_THAT(ask(kDescribeSymbol, "lamina.v1.ReconstructionService"), HasSubstr("StreamFrames"));
  EXPECT_THAT(ask(kDescribeSymbol, "grpc.health.v1.Health"), HasSubstr("HealthCheckRequest"));
}

TEST_F(ServerTest, BytesThatAreNoMessageGetAnAnswer) {
  StartServer();
  ASSERT_THAT(RawClient(options_.listen, "a").Create(SheetRequest()), IsOk());
  for (const std::string method : {"CreateSession", "StreamFrames", "ProcessFrame"}) {
    EXPECT_THAT(
        Exchange(options_.listen, "/lamina.v1.ReconstructionService/" + method, "\x0a\xff junk"),
        HasSubstr("not a valid"));
  }
}

TEST_F(ServerTest, MetricsCountWhatHappened) {
  StartServer();
  RawClient client(options_.listen, "private-id");
  ASSERT_FALSE(client.Get().ok());
  ASSERT_THAT(client.Create(VideoRequest()), IsOk());
  for (const v1::Frame& frame : {VideoFrame(0), VideoFrame(1), MatchesFrame(2, 0), v1::Frame()}) {
    ASSERT_THAT(client.Process(frame), IsOk());
  }
  for (const std::string status : {"detected", "tracked", "not_found", "invalid"}) {
    EXPECT_EQ(Metric("lamina_frames_total{status=\"" + status + "\"}"), 1) << status;
  }
  for (const std::string stage : {"queue", "decode", "detect", "align", "solve", "total"}) {
    EXPECT_GT(Metric("lamina_stage_duration_seconds_sum{stage=\"" + stage + "\"}"), 0) << stage;
  }
  EXPECT_EQ(Metric("lamina_stage_duration_seconds_count{stage=\"decode\"}"), 2);
  EXPECT_EQ(Metric("lamina_frame_latency_seconds_count"), 3);
  EXPECT_EQ(Metric("lamina_frame_inliers_count"), 2);
  EXPECT_EQ(Metric("lamina_rpcs_total{code=\"OK\",method=\"ProcessFrame\"}"), 4);
  EXPECT_EQ(Metric("lamina_rpcs_total{code=\"NOT_FOUND\",method=\"GetSession\"}"), 1);
  EXPECT_EQ(Metric("lamina_sessions"), 1);
  EXPECT_GT(Metric("process_resident_memory_bytes"), 1e6);
  EXPECT_GT(Metric("process_cpu_seconds_total"), 0);
  EXPECT_THAT(Fetch(server_->metrics_port(), "/metrics").value(), Not(HasSubstr("private-id")));
}

}  // namespace
}  // namespace lamina::testing
