#include "lamina/client/loadtest/loadtest.h"

#include <nlohmann/json.hpp>
#include <numeric>
#include <thread>

#include "lamina/client/loadtest/stream_driver.h"
#include "lamina/server/testing/server_test_base.h"

namespace lamina::loadtest {
namespace {

using ::testing::ElementsAre;
using testing::Fails;
using ::testing::HasSubstr;

class LoadTest : public testing::ServerTestBase {
 protected:
  void SetUp() override { StartServer(); }

  absl::StatusOr<LoadReport> Load(const Workload& workload, const LoadOptions& options) {
    return RunLoad([&] { return Connect({.resume_timeout_seconds = 0}); }, workload, options);
  }

  const Workload matches_ = GenerateMatchesWorkload(3).value();
};

TEST(ForwardAndBack, NeverJumps) {
  std::vector<size_t> indices(8);
  for (size_t step = 0; step < indices.size(); ++step) indices[step] = ForwardAndBack(step, 4);
  EXPECT_THAT(indices, ElementsAre(0, 1, 2, 3, 2, 1, 0, 1));
  EXPECT_EQ(ForwardAndBack(5, 1), 0);
}

TEST(Summarize, TakesTheNearestRank) {
  std::vector<double> values(2000);
  std::iota(values.rbegin(), values.rend(), 1);
  const Distribution all = Summarize(values);
  EXPECT_THAT((std::array{all.mean, all.p50, all.p90, all.p99, all.p999, all.max}),
              ElementsAre(1000.5, 1000, 1800, 1980, 1998, 2000));
  EXPECT_EQ(Summarize({7}).p50, 7);
}

TEST(Sweep, FindsTheLastCountThatHoldsByAnyCriterion) {
  for (const int capacity : {0, 1, 5, 13, 40, 99}) {
    for (const int first : {1, 16}) {
      const auto run = [&](int streams) {
        LoadReport report;
        report.sent = report.answered = 100;
        if (streams > capacity && streams % 3 == 0) report.errors = 1;
        if (streams > capacity && streams % 3 == 1) report.dropped = 3;
        if (streams > capacity && streams % 3 == 2) report.latency_ms.p99 = 101;
        return report;
      };
      const SweepReport sweep = Sweep(run, first, {.max_streams = 40}).value();
      EXPECT_EQ(sweep.streams, std::min(capacity, 40));
      EXPECT_LE(sweep.runs.size(), 11);
      EXPECT_EQ(nlohmann::json::parse(FormatJson(sweep))["runs"].size(), sweep.runs.size());
    }
  }
}

TEST_F(LoadTest, AnOpenLoopSendsItsScheduleAndLeavesOutTheWarmUp) {
  const LoadReport report = Load(GenerateVideoWorkload(3).value(), {.streams = 2,
                                                                    .fps = 10,
                                                                    .seconds = 0.5,
                                                                    .warmup_seconds = 0.2,
                                                                    .lossless = true,
                                                                    .drain_seconds = 60})
                                .value();
  EXPECT_EQ(Metric("lamina_frame_latency_seconds_count"), 14);
  EXPECT_EQ(Metric("lamina_sessions"), 0);
  const nlohmann::json json = nlohmann::json::parse(FormatJson(report));
  EXPECT_EQ(json["sent"], 10);
  EXPECT_EQ(json["answered"], 10);
  EXPECT_EQ(json["not_found"], 0);
  EXPECT_EQ(json["dropped"], 0);
  EXPECT_EQ(json["errors"], 0);
  EXPECT_LE(json["throughput_fps"], 20);
  EXPECT_GT(json["bytes_per_frame"], 1000);
  EXPECT_GT(json["server_ms"]["decode"]["p50"], 0);
  EXPECT_GT(json["latency_ms"]["p50"], json["server_ms"]["total"]["p50"]);
  EXPECT_GE(json["latency_ms"]["p99"], json["latency_ms"]["p50"]);
  EXPECT_THAT(FormatTable(report), HasSubstr("sent 10, answered 10"));
}

TEST_F(LoadTest, CountsTheBytesOfLargeFramesAsTheyAreCropped) {
  Workload workload;
  workload.session = testing::VideoRequest();
  workload.frames = {testing::VideoFrame(0, testing::Encoding::kGrey)};
  const LoadReport report =
      Load(workload,
           {.fps = 20, .seconds = 0.2, .warmup_seconds = 0, .lossless = true, .drain_seconds = 60})
          .value();
  EXPECT_EQ(report.answered - report.not_found, 4);
  EXPECT_GT(report.bytes_per_frame, 1000);
  EXPECT_LT(report.bytes_per_frame, 70'000);
}

TEST_F(LoadTest, LatencyCountsFromThePlannedTimeSoABacklogShows) {
  const LoadOptions flood = {
      .fps = 30'000, .seconds = 0.01, .warmup_seconds = 0, .lossless = true, .drain_seconds = 120};
  const LoadReport report = Load(matches_, flood).value();
  ASSERT_EQ(report.answered, 300);
  // The last frame was due within 10 ms, and waited for all the work before it.
  EXPECT_GE(report.latency_ms.max, 300 * report.server_ms.total.mean - 10);
}

TEST_F(LoadTest, AClosedLoopHasOneFrameInFlightSoNoneIsDropped) {
  const LoadReport report =
      Load(matches_,
           {.streams = 2, .fps = 0, .seconds = 1, .warmup_seconds = 0, .drain_seconds = 60})
          .value();
  EXPECT_GT(report.sent, 2);
  EXPECT_EQ(report.answered, report.sent);
  EXPECT_EQ(Metric("lamina_frame_latency_seconds_count"), report.sent);
}

TEST_F(LoadTest, InvalidAndUnansweredFramesAreErrors) {
  const LoadOptions brief = {.fps = 20, .seconds = 0.2, .warmup_seconds = 0, .lossless = true};
  const LoadReport invalid = Load({matches_.session, {v1::Frame()}}, brief).value();
  EXPECT_EQ(invalid.errors, 4);
  EXPECT_THAT(invalid.first_error, HasSubstr("neither"));

  const std::jthread stop([&] {
    testing::Eventually([&] { return Metric("lamina_frame_latency_seconds_count") > 0; });
    server_->Shutdown();
  });
  const LoadReport cut = Load(matches_, {.fps = 10, .seconds = 60, .warmup_seconds = 0}).value();
  EXPECT_EQ(cut.sent, 600);
  EXPECT_GT(cut.errors, 0);
  EXPECT_THAT(cut.first_error, HasSubstr("UNAVAILABLE"));
}

TEST_F(LoadTest, RefusesWrongOptions) {
  constexpr auto kInvalid = absl::StatusCode::kInvalidArgument;
  EXPECT_THAT(Load(matches_, {.streams = 0}), Fails(kInvalid, "streams is 0"));
  EXPECT_THAT(Load(matches_, {.fps = -1}), Fails(kInvalid, "fps is -1"));
  EXPECT_THAT(Load({matches_.session, {}}, {}), Fails(kInvalid, "no frames"));
}

}  // namespace
}  // namespace lamina::loadtest
