// Long computations pause for others, and end when nobody waits for them.

#include <future>

#include "lamina/server/testing/raw_client.h"
#include "lamina/server/testing/server_test_base.h"

namespace lamina::testing {
namespace {

using WorkersTest = ServerTestBase;

v1::CreateSessionRequest RequestWithControls(int vertices, int controls) {
  v1::CreateSessionRequest request = SheetRequest(vertices);
  request.mutable_surface()->mutable_model()->set_control_count(controls);
  return request;
}

TEST_F(WorkersTest, AStreamIsServedWhileSlowFirstFramesOccupyEveryWorker) {
  options_.workers = 1;
  StartServer();
  RawClient quick(options_.listen, "quick");
  ASSERT_THAT(quick.Create(SheetRequest()), IsOk());
  RawStream stream = quick.Stream();
  ASSERT_THAT(stream.RoundTrip(MatchesFrame(0)), IsRightAnswerTo(0));

  // Hundreds of times the work of a quick frame.
  const v1::Frame slow = MatchesFrame(0, 100'000, 1000);
  RawClient left(server_->InProcessChannel(), "left"), right(server_->InProcessChannel(), "right");
  ASSERT_THAT(left.Create(RequestWithControls(1000, 400)), IsOk());
  ASSERT_THAT(right.Create(RequestWithControls(1000, 400)), IsOk());
  RawStream first = left.Stream(), second = right.Stream();
  first.Write(slow);
  second.Write(slow);
  ASSERT_TRUE(MetricBecomes("lamina_queued_frames", 0));
  for (int id = 1; id < 6; ++id)
    EXPECT_THAT(stream.RoundTrip(MatchesFrame(id)), IsRightAnswerTo(id));
  EXPECT_EQ(left.Get().value().frames_processed() + right.Get().value().frames_processed(), 0);
  first.Cancel();
  second.Cancel();
}

TEST_F(WorkersTest, ATemplateThatNobodyWaitsForIsNotComputedToTheEnd) {
  StartServer();
  std::atomic<bool> gone = false;
  auto abandoned = std::async(std::launch::async, [&] {
    return Connect({.interrupted = [&] { return gone.load(); }})
        .CreateSession(RequestWithControls(30'000, 400))
        .status();
  });
  ASSERT_TRUE(MetricBecomes("lamina_template_requests_total{result=\"miss\"}", 1));
  gone = true;
  EXPECT_THAT(abandoned.get(), Fails(absl::StatusCode::kCancelled, "interrupted"));
  // Large too, so it has to wait for the same thread.
  ASSERT_THAT(RawClient(options_.listen, "next").Create(SheetRequest(3000)), IsOk());
  EXPECT_EQ(Metric("lamina_template_precompute_seconds_count"), 1);
  EXPECT_EQ(Metric("lamina_templates"), 1);
}

}  // namespace
}  // namespace lamina::testing
