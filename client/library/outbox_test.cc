// Large frames go as the part that the server asks for.

#include <algorithm>
#include <cmath>
#include <deque>

#include "lamina/client/library/outbox.h"
#include "lamina/core/vision/image.h"
#include "lamina/proto/convert/convert.h"
#include "lamina/proto/convert/wire.h"
#include "lamina/server/testing/raw_client.h"
#include "lamina/server/testing/server_test_base.h"
#include "lamina/server/testing/slow_link.h"

namespace lamina::testing {
namespace {

constexpr int kWideFrame = 1920;

v1::Frame WideFrame(uint64_t id, Encoding encoding = Encoding::kGrey) {
  return EnlargedFrame(id, kWideFrame, encoding);
}

// The surface moves by a fifth of the frame's width, or is gone.
v1::Frame MovedFrame(uint64_t id, bool gone = false) {
  v1::Frame frame = WideFrame(id);
  std::string& data = *frame.mutable_image()->mutable_data();
  std::rotate(data.begin(), data.begin() + kWideFrame / 5, data.end());
  if (gone) std::fill(data.begin(), data.end(), 'x');
  return frame;
}

class CroppingTest : public ServerTestBase {
 protected:
  void SetUp() override { StartServer(); }

  std::vector<v1::FrameResult> Play(const std::vector<v1::Frame>& frames,
                                    const client::ClientOptions& options = {},
                                    const client::StreamOptions& stream_options = {}) {
    std::vector<v1::FrameResult> results;
    const auto stream =
        Connect(options)
            .CreateSession(PhotoRequest(640, kWideFrame))
            .value()
            .OpenStream([&](const v1::FrameResult& result) { results.push_back(result); },
                        stream_options);
    for (const v1::Frame& frame : frames) EXPECT_THAT(stream->Send(frame), IsOk());
    EXPECT_THAT(stream->Finish(), IsOk());
    EXPECT_EQ(stream->resumptions(), 0);
    EXPECT_EQ(results.size(), frames.size());
    results.resize(frames.size());
    traffic_ = stream->traffic();
    return results;
  }

  client::Stream::Traffic traffic_;
};

TEST_F(CroppingTest, EveryFormatIsCutToFewBytes) {
  using enum Encoding;
  Play({WideFrame(0)});
  const int64_t first_bytes = traffic_.bytes;
  std::vector<v1::Frame> frames;
  for (const Encoding encoding : {kGrey, kJpeg, kPng, kRgb, kBgr, kGrey})
    frames.push_back(WideFrame(frames.size(), encoding));
  const std::vector<v1::FrameResult> results = Play(frames);
  for (size_t id = 1; id < frames.size(); ++id) {
    EXPECT_THAT(results[id], IsRightAnswerTo(id));
    EXPECT_EQ(results[id].status(), v1::FRAME_STATUS_TRACKED);
    EXPECT_EQ(results[id].timestamp_seconds(), frames[id].timestamp_seconds());
  }
  EXPECT_LT(traffic_.bytes - first_bytes, 5 * 70'000);

  Play({frames[0], frames[5]}, {.whole_frames = true});
  EXPECT_GT(traffic_.bytes, 2 * frames[0].image().data().size());
}

TEST_F(CroppingTest, NoLosslessFrameIsWorseWhenTheSurfaceJumpsOrLeaves) {
  v1::Frame broken = WideFrame(7);
  broken.mutable_image()->set_height(5000);
  const std::vector<v1::Frame> frames = {WideFrame(0),    WideFrame(1), MovedFrame(2),
                                         MatchesFrame(3), WideFrame(4), MovedFrame(5, true),
                                         WideFrame(6),    broken,       WideFrame(8)};
  const std::vector<v1::FrameResult> whole = Play(frames, {.whole_frames = true});
  const std::vector<v1::FrameResult> cropped = Play(frames);
  for (size_t id = 0; id < frames.size(); ++id) {
    EXPECT_EQ(cropped[id].id(), id);
    EXPECT_EQ(cropped[id].vertices().empty(), id == 5 || id == 7) << id << cropped[id].reason();
    EXPECT_GE(cropped[id].seen_share(), whole[id].seen_share() - 0.05) << id;
  }
  EXPECT_GT(Metric("lamina_frames_asked_again_total"), 0);
}

TEST_F(CroppingTest, ALiveStreamFindsTheSurfaceAgainInAWholeView) {
  const std::vector<v1::FrameResult> results =
      Play({WideFrame(0), WideFrame(1), MovedFrame(2, true), MovedFrame(3), MovedFrame(4)}, {},
           {.live = true, .max_in_flight = 1});
  EXPECT_THAT(results[1], IsRightAnswerTo(1));
  EXPECT_EQ(results[2].status(), v1::FRAME_STATUS_NOT_FOUND);
  EXPECT_EQ(results[4].status(), v1::FRAME_STATUS_TRACKED);
  EXPECT_EQ(traffic_.frames, 5);
}

TEST_F(CroppingTest, ALiveStreamDropsWhatTheLinkCannotCarry) {
  const SlowLink link(server_->port(), 2e6, 0.02);
  options_.listen = link.address();
  v1::Frame frame = WideFrame(0);
  std::vector<v1::Frame> frames;
  for (int id = 0; id < 30; ++id) {
    frame.set_id(id);
    frames.push_back(frame);
  }
  const std::vector<v1::FrameResult> results =
      Play(frames, {.connect_timeout_seconds = 60}, {.live = true});
  for (size_t id = 0; id < frames.size(); ++id) EXPECT_EQ(results[id].id(), id);
  EXPECT_LT(traffic_.frames, 15);
  EXPECT_FALSE(results.back().vertices().empty());
}

TEST_F(CroppingTest, APartThatDoesNotSufficeVoidsTheFramesBehindIt) {
  RawClient client(options_.listen, "a");
  ASSERT_TRUE(client.Create(PhotoRequest(640, kWideFrame)).value().takes_parts());
  RawStream stream = client.Stream();
  const v1::Region region = stream.RoundTrip(WideFrame(0)).next_region();
  EXPECT_GT(region.reduction(), 1);
  EXPECT_LT(region.width() * region.height(), kWideFrame * kWideFrame * 3 / 4);

  v1::Frame corner = WideFrame(1);
  corner.mutable_image()->set_width(300);
  v1::ImagePart& part = *corner.mutable_part();
  part.set_whole_width(kWideFrame);
  part.set_whole_height(corner.image().height());
  EXPECT_THAT(stream.RoundTrip(corner), IsInvalid("part.reduction is 0"));
  part.set_reduction(2);
  EXPECT_THAT(stream.RoundTrip(corner), IsInvalid("is not inside the whole"));
  part.set_reduction(1);
  EXPECT_TRUE(stream.RoundTrip(corner).needs_whole_view());
  EXPECT_TRUE(stream.RoundTrip(WideFrame(2)).needs_whole_view());
  const v1::FrameResult next = client.Process(WideFrame(1)).value();
  EXPECT_EQ(next.status(), v1::FRAME_STATUS_TRACKED) << "the session is as it was";
}

// As a server would answer for a surface that a hand swings to and fro.
v1::FrameResult AnswerWhileShaking(const v1::Frame& frame) {
  constexpr int kSide = 200;
  constexpr int kSlack = kSide / 25;
  const auto left = static_cast<int>(400 + 40 * std::sin(static_cast<double>(frame.id()) / 5));
  const int width = ReadImageSize(FromProto(frame.image()).value()).value().width;
  v1::FrameResult result;
  result.set_id(frame.id());
  result.set_needs_whole_view(frame.part().x() > left + kSlack ||
                              frame.part().x() + width < left + kSide - kSlack);
  v1::Region& region = *result.mutable_next_region();
  region.set_x(left);
  region.set_width(kSide);
  region.set_height(8);
  return result;
}

TEST(Outbox, SendsFewFramesOfAShakingSurfaceTwice) {
  constexpr int kFrames = 120;
  v1::Frame frame;
  v1::Image& image = *frame.mutable_image();
  image.set_format(v1::IMAGE_FORMAT_GREY8);
  image.set_width(1000);
  image.set_height(150);
  image.mutable_data()->assign(150'000, 'x');
  client::Outbox outbox(/*live=*/false, 8, /*adapts=*/true);
  std::deque<v1::StreamFramesRequest> in_flight;
  int sent = 0;
  int parts = 0;
  for (int added = 0, answered = 0; answered < kFrames; in_flight.pop_front()) {
    for (; added < kFrames && !outbox.full(); ++added) {
      frame.set_id(added);
      ASSERT_THAT(outbox.Add(frame), IsOk());
    }
    if (sent == 0) outbox.Restart(/*takes_parts=*/true);
    for (; std::optional<grpc::ByteBuffer> bytes = outbox.Next().value(); ++sent) {
      ASSERT_THAT(Parse(*bytes, in_flight.emplace_back()), IsOk());
      parts += in_flight.back().frame().has_part();
    }
    answered += std::ssize(outbox.Receive(AnswerWhileShaking(in_flight.front().frame())).value());
  }
  EXPECT_LT(sent, 1.2 * kFrames);
  EXPECT_GT(parts, 0.95 * kFrames);
}

TEST(Outbox, GivesAnOlderServerFramesAsTheyAre) {
  const v1::Frame frame = WideFrame(0);
  client::Outbox outbox(/*live=*/true, 8, /*adapts=*/true);
  ASSERT_THAT(outbox.Add(frame), IsOk());
  const auto request_for = [&](bool takes_parts) {
    outbox.Restart(takes_parts);
    grpc::ByteBuffer bytes = outbox.Next().value().value();
    v1::StreamFramesRequest request;
    EXPECT_THAT(Parse(bytes, request), IsOk());
    return request;
  };
  EXPECT_TRUE(request_for(true).frame().has_part());
  EXPECT_TRUE(request_for(false).frame().SerializeAsString() == frame.SerializeAsString());
}

}  // namespace
}  // namespace lamina::testing
