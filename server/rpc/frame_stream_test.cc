#include <atomic>
#include <cmath>
#include <thread>

#include "lamina/server/testing/raw_client.h"
#include "lamina/server/testing/server_test_base.h"

namespace lamina::testing {
namespace {

using enum absl::StatusCode;

class StreamTest : public ServerTestBase {
 protected:
  RawClient& Open(const v1::CreateSessionRequest& request) {
    StartServer();
    client_ = std::make_unique<RawClient>(options_.listen, "a");
    EXPECT_THAT(client_->Create(request), IsOk());
    return *client_;
  }

  // Returns once the server has accepted frames 0 and 1, the first of them slow. It reads a frame
  // only after it has accepted the one before, and the in-process channel buffers nothing.
  RawStream StreamWithFramesInFlight() {
    RawStream stream = RawClient(server_->InProcessChannel(), "a").Stream();
    for (const v1::Frame& frame : {SlowFrame(0), MatchesFrame(1), MatchesFrame(2)})
      stream.Write(frame);
    return stream;
  }

  std::unique_ptr<RawClient> client_;
};

TEST_F(StreamTest, AnswersEveryFrameInOrderAfterTheClientHasStoppedSending) {
  RawStream stream = Open(SheetRequest()).Stream();
  for (int id = 0; id < 30; ++id) ASSERT_TRUE(stream.Write(MatchesFrame(id)));
  stream.CloseSend();
  for (int id = 0; id < 30; ++id) {
    const v1::FrameResult result = stream.Read().value();
    EXPECT_THAT(result, IsRightAnswerTo(id));
    EXPECT_EQ(result.timestamp_seconds(), id / 30.0);
    EXPECT_GT(result.seconds().solve(), 0);
    EXPECT_GE(result.seconds().total(), result.seconds().solve());
    EXPECT_TRUE(result.normals().empty());
  }
  EXPECT_FALSE(stream.Read());
  EXPECT_THAT(stream.End(), IsOk());
}

TEST_F(StreamTest, TakesEveryImageFormat) {
  using enum Encoding;
  RawStream stream = Open(VideoRequest()).Stream();
  int id = 0;
  for (const Encoding encoding : {kJpeg, kPng, kGrey, kRgb, kBgr}) {
    const v1::FrameResult result = stream.RoundTrip(VideoFrame(id, encoding));
    EXPECT_THAT(result, IsRightAnswerTo(id));
    EXPECT_EQ(result.status(), id++ == 0 ? v1::FRAME_STATUS_DETECTED : v1::FRAME_STATUS_TRACKED);
  }
}

TEST_F(StreamTest, ReturnsTheOutputsAskedFor) {
  RawClient& client = Open(SheetRequest());
  v1::Frame frame = MatchesFrame(0);
  frame.clear_timestamp_seconds();
  frame.mutable_correspondences()->set_pixels(0, 5);
  frame.mutable_outputs()->set_normals(true);
  frame.mutable_outputs()->set_control_vertices(true);
  frame.mutable_outputs()->set_inlier_mask(true);
  frame.mutable_outputs()->set_uncertainty(true);
  const v1::FrameResult result = client.Stream().RoundTrip(frame);
  const v1::Session session = client.Get().value();
  EXPECT_FALSE(result.has_timestamp_seconds());
  EXPECT_EQ(result.normals_size(), 3 * session.vertex_count());
  EXPECT_EQ(result.uncertainty_size(), session.vertex_count());
  ASSERT_EQ(result.control_vertices_size(), 3 * session.control_vertices_size());
  EXPECT_EQ(result.control_vertices(0), result.vertices(3 * session.control_vertices(0)));
  ASSERT_EQ(result.inlier_mask_size(), 100);
  EXPECT_FALSE(result.inlier_mask(0));
  EXPECT_TRUE(result.inlier_mask(50));
}

TEST_F(StreamTest, TellsTheShareSeenAndOnRequestEachVertex) {
  RawStream stream = Open(VideoRequest()).Stream();
  const v1::FrameResult plain = stream.RoundTrip(VideoFrame(0));
  EXPECT_GT(plain.seen_share(), 0.7);
  EXPECT_LE(plain.seen_share(), 1);
  EXPECT_FALSE(plain.depth_unknown());
  EXPECT_TRUE(plain.visibility().empty());

  v1::Frame frame = VideoFrame(1);
  frame.mutable_outputs()->set_visibility(true);
  const v1::FrameResult result = stream.RoundTrip(frame);
  EXPECT_EQ(3 * result.visibility_size(), result.vertices_size());
  EXPECT_THAT(result.visibility(), ::testing::Contains(v1::VISIBILITY_SEEN));

  EXPECT_FALSE(stream.RoundTrip(MatchesFrame(2, 3)).has_seen_share());
  EXPECT_EQ(Metric("lamina_frame_seen_share_count"), 2);
}

TEST_F(StreamTest, ABadFrameGetsItsCauseAndTheStreamGoesOn) {
  RawStream stream = Open(VideoRequest()).Stream();
  const auto answer = [&](v1::Frame frame, const std::function<void(v1::Frame&)>& spoil) {
    spoil(frame);
    frame.set_id(77);
    v1::FrameResult result = stream.RoundTrip(frame);
    EXPECT_EQ(result.id(), 77);
    return result;
  };
  const auto halve = [](v1::Frame& f) {
    f.mutable_image()->mutable_data()->resize(f.image().data().size() / 2);
  };
  const v1::Frame jpeg = VideoFrame(0);
  const v1::Frame matches = MatchesFrame(0);
  ASSERT_THAT(stream.RoundTrip(jpeg), IsRightAnswerTo(0));

  EXPECT_THAT(answer(jpeg, halve), IsInvalid("JPEG"));
  EXPECT_THAT(answer(VideoFrame(0, Encoding::kPng), halve), IsInvalid("PNG"));
  EXPECT_THAT(answer(VideoFrame(0, Encoding::kRgb), halve), IsInvalid("bytes"));
  EXPECT_THAT(answer(jpeg, [](auto& f) { f.mutable_image()->set_data("junk"); }),
              IsInvalid("JPEG"));
  EXPECT_THAT(answer(jpeg, [](auto& f) { f.mutable_image()->set_format(v1::ImageFormat{9}); }),
              IsInvalid("image.format is 9"));
  EXPECT_THAT(answer(EnlargedFrame(0, 320, Encoding::kJpeg), [](auto&) {}), IsInvalid("320"));
  EXPECT_THAT(answer(jpeg, [](auto& f) { f.clear_image(); }), IsInvalid("neither"));
  EXPECT_THAT(answer(jpeg, [](auto& f) { f.set_timestamp_seconds(NAN); }), IsInvalid("timestamp"));
  EXPECT_THAT(answer(matches, [](auto& f) { f.mutable_correspondences()->set_pixels(3, NAN); }),
              IsInvalid("finite"));
  EXPECT_THAT(answer(matches, [](auto& f) { f.mutable_correspondences()->set_facets(3, 9999); }),
              IsInvalid("9999"));
  EXPECT_THAT(answer(matches, [](auto& f) { f.mutable_correspondences()->add_facets(0); }),
              IsInvalid("facets has 101 values"));

  const v1::FrameResult next = stream.RoundTrip(VideoFrame(1));
  EXPECT_THAT(next, IsRightAnswerTo(1));
  EXPECT_EQ(next.status(), v1::FRAME_STATUS_TRACKED);
}

TEST_F(StreamTest, TooFewMatchesAreNotFoundWithAReason) {
  const v1::FrameResult result = Open(SheetRequest()).Stream().RoundTrip(MatchesFrame(0, 0));
  EXPECT_EQ(result.status(), v1::FRAME_STATUS_NOT_FOUND);
  EXPECT_NE(result.reason(), "");
  EXPECT_TRUE(result.vertices().empty());
}

TEST_F(StreamTest, ALiveStreamDropsStaleFramesAndKeepsTheNewest) {
  RawStream stream = Open(SheetRequest()).Stream();
  std::vector<v1::Frame> burst = {SlowFrame(0)};
  for (int id = 1; id < 20; ++id) burst.push_back(MatchesFrame(id));
  int dropped = 0;
  // Whether frames overtake the worker depends on the machine, so the burst may have to be
  // repeated.
  EXPECT_TRUE(Eventually([&] {
    for (const v1::Frame& frame : burst) stream.Write(frame, /*live=*/frame.id() > 0);
    for (const v1::Frame& frame : burst) {
      const v1::FrameResult result = stream.Read().value();
      EXPECT_EQ(result.id(), frame.id());
      if (frame.id() == 0 || frame.id() == 19) {
        EXPECT_THAT(result, IsRightAnswerTo(frame.id()));
      }
      dropped += result.status() == v1::FRAME_STATUS_DROPPED;
    }
    return dropped > 0;
  }));
  EXPECT_EQ(Metric("lamina_frames_total{status=\"dropped\"}"), dropped);
  EXPECT_EQ(Metric("lamina_queued_frames"), 0);
}

class StalledReaderTest : public StreamTest, public ::testing::WithParamInterface<bool> {};

// The in-process channel has no buffers, so all that the sender gets rid of is in the server's
// queue.
TEST_P(StalledReaderTest, HoldsTheSenderBackAndLosesNothing) {
  constexpr int kFrames = 400;
  const bool live = GetParam();
  Open(SheetRequest());
  RawClient client(server_->InProcessChannel(), "a");
  RawStream stream = client.Stream();
  std::atomic<int> written = 0;
  const std::jthread sender([&] {
    for (v1::Frame frame; written < kFrames; ++written) {
      frame.set_id(written);
      stream.Write(frame, live);
    }
  });
  ASSERT_TRUE(Eventually([&] { return written >= options_.limits.max_queued_frames; }));
  std::this_thread::sleep_for(std::chrono::milliseconds(300));
  EXPECT_LE(written, options_.limits.max_queued_frames + 1 + (live ? 256 : 0));
  EXPECT_THAT(RawClient(options_.listen, "b").Create(SheetRequest()), IsOk());
  for (int id = 0; id < kFrames; ++id) EXPECT_EQ(stream.Read().value().id(), id);
}

INSTANTIATE_TEST_SUITE_P(LosslessAndLive, StalledReaderTest, ::testing::Bool());

TEST_F(StreamTest, AClientThatNeverReadsIsCutOff) {
  options_.idle_timeout_seconds = 1;
  Open(SheetRequest());
  RawClient client(server_->InProcessChannel(), "a");
  RawStream stream = client.Stream();
  while (stream.Write({})) {
  }
  EXPECT_TRUE(MetricBecomes("lamina_streams", 0));
  EXPECT_FALSE(stream.End().ok());
}

TEST_F(StreamTest, ASecondStreamTakesOver) {
  RawClient& client = Open(SheetRequest());
  RawStream first = StreamWithFramesInFlight();
  RawStream second = client.Stream();
  EXPECT_THAT(second.RoundTrip(MatchesFrame(2)), IsRightAnswerTo(2));
  EXPECT_THAT(first.End(), Fails(kAborted, "a newer stream"));
}

TEST_F(StreamTest, DeletionMidFrameAnswersWhatWasAccepted) {
  RawClient& client = Open(SheetRequest());
  RawStream stream = StreamWithFramesInFlight();
  ASSERT_THAT(client.Delete(), IsOk());
  EXPECT_THAT(stream.Read().value(), IsRightAnswerTo(0));
  EXPECT_THAT(stream.Read().value(), IsRightAnswerTo(1));
  EXPECT_THAT(stream.End(), Fails(kAborted, "was deleted"));
}

TEST_F(StreamTest, CancellationMidFrameLeavesTheSessionUsable) {
  RawClient& client = Open(SheetRequest());
  const v1::Frame slow = MatchesFrame(0, 5000);
  for (int round = 0; round < 20; ++round) {
    RawStream stream = client.Stream();
    for (int i = 0; i < round % 5; ++i) stream.Write(slow, round % 2 == 0);
    stream.Cancel();
    EXPECT_THAT(stream.End(), Fails(kCancelled, ""));
  }
  EXPECT_TRUE(MetricBecomes("lamina_streams", 0));
  EXPECT_TRUE(MetricBecomes("lamina_queued_frames", 0));
  EXPECT_THAT(client.Process(MatchesFrame(1)).value(), IsRightAnswerTo(1));
}

TEST_F(StreamTest, ShutdownAnswersWhatIsInFlight) {
  options_.shutdown_timeout_seconds = 60;
  Open(SheetRequest());
  RawStream stream = StreamWithFramesInFlight();
  const std::jthread shutdown([&] { server_->Shutdown(); });
  EXPECT_THAT(stream.Read().value(), IsRightAnswerTo(0));
  EXPECT_THAT(stream.Read().value(), IsRightAnswerTo(1));
  EXPECT_THAT(stream.End(), Fails(kUnavailable, "shutting down"));
}

TEST_F(StreamTest, ShutdownDoesNotWaitForEverForAClientThatDoesNotRead) {
  options_.shutdown_timeout_seconds = 0.2;
  Open(SheetRequest());
  RawClient client(server_->InProcessChannel(), "a");
  RawStream stream = client.Stream();
  stream.Write({});
  stream.Write({});
  server_->Shutdown();
  EXPECT_EQ(Metric("lamina_streams"), 0);
}

}  // namespace
}  // namespace lamina::testing
