#include <future>

#include "lamina/server/testing/raw_client.h"
#include "lamina/server/testing/server_test_base.h"

namespace lamina::testing {
namespace {

using enum absl::StatusCode;

using LimitsTest = ServerTestBase;

TEST_F(LimitsTest, DefaultsAdmitA24MegapixelPhotoAndRawFramesBeyond4K) {
  StartServer();
  RawClient client(options_.listen, "a");
  ASSERT_THAT(client.Create(PhotoRequest(5760, 3840)), IsOk());
  EXPECT_THAT(client.Process(EnlargedFrame(0, 3840, Encoding::kBgr)).value(), IsRightAnswerTo(0));
}

TEST_F(LimitsTest, DefaultsAdmit20000VerticesAnd50000MatchesWhileOthersAreServed) {
  constexpr int kVertices = 20'500;
  options_.workers = 1;
  StartServer();
  RawClient large(options_.listen, "large");
  auto created =
      std::async(std::launch::async, [&] { return large.Create(SheetRequest(kVertices)); });
  ASSERT_TRUE(MetricBecomes("lamina_template_requests_total{result=\"miss\"}", 1));
  RawClient small(options_.listen, "small");
  ASSERT_THAT(small.Create(SheetRequest()), IsOk());
  EXPECT_THAT(small.Process(MatchesFrame(0)).value(), IsRightAnswerTo(0));

  EXPECT_GE(created.get().value().vertex_count(), 20'000);
  const v1::FrameResult result = large.Process(MatchesFrame(0, 50'000, kVertices)).value();
  EXPECT_LT(ErrorOf(result, kVertices), kTolerance) << result.reason();
}

TEST_F(LimitsTest, DefaultsAdmitATexturedScanOf400000VerticesAndItsResultsArrive) {
  constexpr int kVertices = 405'000;
  StartServer();
  const client::Session session = Connect().CreateSession(TexturedRequest(kVertices)).value();
  EXPECT_GE(session.info().vertex_count(), 400'000);
  EXPECT_GE(session.info().face_count(), 800'000);
  const v1::FrameResult result = session.Process(VideoFrame(0)).value();
  EXPECT_GT(result.ByteSizeLong(), 4 << 20) << "gRPC's default limit";
  EXPECT_LT(ErrorOf(result, kVertices), kTolerance) << result.reason();
}

TEST_F(LimitsTest, ATemplatePastALimitIsRefusedBeforeAnyWork) {
  const v1::CreateSessionRequest request = [] {
    v1::CreateSessionRequest video = VideoRequest();
    video.mutable_surface()->mutable_model()->set_control_placement(v1::CONTROL_PLACEMENT_ALL);
    return video;
  }();
  const std::map<std::string, server::Limits> cases = {
      {"--max-vertices", {.max_vertices = 98}},
      {"--max-faces", {.max_faces = 100}},
      {"--max-control-vertices", {.max_control_vertices = 98}},
      {"--max-pixels", {.max_pixels = 10'000}},
      {"--max-message-bytes", {.max_message_bytes = 10'000}}};
  for (const auto& [flag, limits] : cases) {
    options_.limits = limits;
    StartServer();
    EXPECT_THAT(Connect().CreateSession(request), Fails(kResourceExhausted, flag));
    EXPECT_EQ(Metric("lamina_template_requests_total{result=\"miss\"}"), 0);
  }
}

TEST_F(LimitsTest, AFramePastALimitIsInvalidAndTheStreamGoesOn) {
  options_.limits.max_matches = 100;
  StartServer();
  RawClient client(options_.listen, "a");
  ASSERT_THAT(client.Create(VideoRequest()), IsOk());
  RawStream stream = client.Stream();
  EXPECT_THAT(stream.RoundTrip(MatchesFrame(0, 101)),
              IsInvalid("matches: 101, but the limit is 100"));

  // A small file whose header claims 60,000 pixels a side.
  v1::Frame bomb = VideoFrame(0);
  std::string& jpeg = *bomb.mutable_image()->mutable_data();
  jpeg.replace(jpeg.find("\xFF\xC0") + 5, 4, "\xEA\x60\xEA\x60");
  EXPECT_THAT(stream.RoundTrip(bomb), IsInvalid("--max-pixels"));
  EXPECT_THAT(stream.RoundTrip(MatchesFrame(0, 100)), IsRightAnswerTo(0));
}

TEST_F(LimitsTest, AMessagePastTheLimitEndsItsStream) {
  options_.limits.max_message_bytes = 100'000;
  StartServer();
  const auto stream = Connect().CreateSession(SheetRequest()).value().OpenStream(nullptr);
  ASSERT_THAT(stream->Send(MatchesFrame(0, 5000)), IsOk());
  EXPECT_THAT(stream->Finish(), Fails(kResourceExhausted, "--max-message-bytes"));
}

TEST_F(LimitsTest, SessionsAndStreamsAreCountedAndTheirPlacesReturned) {
  options_.limits.max_sessions = 2;
  options_.limits.max_streams = 1;
  StartServer();
  RawClient a(options_.listen, "a"), b(options_.listen, "b"), c(options_.listen, "c");
  ASSERT_THAT(a.Create(SheetRequest()), IsOk());
  ASSERT_THAT(b.Create(SheetRequest()), IsOk());
  EXPECT_THAT(c.Create(SheetRequest()), Fails(kResourceExhausted, "--max-sessions"));
  EXPECT_THAT(b.Create(SheetRequest()), IsOk());

  RawStream stream = a.Stream();
  EXPECT_THAT(stream.RoundTrip(MatchesFrame(0)), IsRightAnswerTo(0));
  EXPECT_THAT(b.Stream().End(), Fails(kResourceExhausted, "--max-streams"));

  ASSERT_THAT(a.Delete(), IsOk());
  ASSERT_TRUE(MetricBecomes("lamina_streams", 0));
  ASSERT_THAT(c.Create(SheetRequest()), IsOk());
  EXPECT_THAT(c.Stream().RoundTrip(MatchesFrame(0)), IsRightAnswerTo(0));
}

TEST_F(LimitsTest, TemplateMemoryIsRefusedWhileInUseAndReclaimedAfterwards) {
  StartServer();
  v1::CreateSessionRequest request = SheetRequest();
  ASSERT_THAT(RawClient(options_.listen, "measure").Create(request), IsOk());
  options_.limits.max_template_bytes = static_cast<int64_t>(1.5 * Metric("lamina_template_bytes"));
  options_.listen = Loopback(0);
  StartServer();

  RawClient a(options_.listen, "a"), b(options_.listen, "b");
  ASSERT_THAT(a.Create(request), IsOk());
  request.mutable_surface()->mutable_model()->set_seed(1);
  EXPECT_THAT(b.Create(request), Fails(kResourceExhausted, "--max-template-bytes"));
  ASSERT_THAT(a.Delete(), IsOk());
  EXPECT_THAT(b.Create(request), IsOk());
  EXPECT_EQ(Metric("lamina_templates"), 1);
}

// Starts calls side by side until one is refused, which needs some to overlap.
absl::Status FirstRefusal(const std::function<absl::Status(int)>& call) {
  absl::Status refusal;
  int next = 0;
  Eventually([&] {
    std::vector<std::future<absl::Status>> calls(12);
    for (auto& pending : calls) pending = std::async(std::launch::async, call, next++);
    for (auto& pending : calls) refusal.Update(pending.get());
    return !refusal.ok();
  });
  return refusal;
}

TEST_F(LimitsTest, UnaryCallsAndTemplatesWaitInBoundedQueues) {
  options_.limits.max_pending_templates = 1;
  StartServer();
  RawClient client(options_.listen, "a");
  ASSERT_THAT(client.Create(SheetRequest()), IsOk());
  const v1::Frame frame = MatchesFrame(0, 20'000);
  EXPECT_THAT(FirstRefusal([&](int) { return client.Process(frame).status(); }),
              Fails(kResourceExhausted, "--max-queued-frames"));
  EXPECT_THAT(FirstRefusal([&](int i) {
                v1::CreateSessionRequest request = SheetRequest(1000);
                request.mutable_surface()->mutable_model()->set_seed(i);
                return RawClient(options_.listen, std::to_string(i)).Create(request).status();
              }),
              Fails(kResourceExhausted, "--max-pending-templates"));
}

}  // namespace
}  // namespace lamina::testing
