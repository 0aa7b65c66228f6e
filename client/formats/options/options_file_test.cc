#include "lamina/client/formats/options/options_file.h"

#include "lamina/client/formats/testing.h"

namespace lamina::formats {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

absl::StatusOr<v1::CreateSessionRequest> OptionsOf(const std::string& file) {
  OptionsBuilder options;
  LAMINA_RETURN_IF_ERROR(options.Merge(TextOf(file)));
  return options.Build();
}

TEST(Options, YamlAndJsonGiveTheSameRequest) {
  const v1::CreateSessionRequest request = Must(OptionsOf(R"(
solve:
  method: paper
  min_inliers: 12
  obstacles:
    - sphere: {center: [1, 2, 3], radius: 4.5}
tracking: {independent: yes}
model: {regularizer: non-planar, seed: 18446744073709551615}
detector: orb
)"));
  EXPECT_EQ(request.options().solve().method(), v1::SOLVE_METHOD_PAPER);
  EXPECT_EQ(request.options().solve().min_inliers(), 12);
  EXPECT_THAT(request.options().solve().obstacles(0).sphere().center(), ElementsAre(1, 2, 3));
  EXPECT_TRUE(request.options().tracking().independent());
  EXPECT_FALSE(request.options().tracking().has_smoothing());
  EXPECT_EQ(request.surface().model().regularizer(), v1::REGULARIZER_KIND_NON_PLANAR);
  EXPECT_EQ(request.surface().model().seed(), UINT64_MAX);
  EXPECT_EQ(request.surface().detector(), v1::DETECTOR_KIND_ORB);

  EXPECT_EQ(request.DebugString(), Must(OptionsOf(R"({"solve": {"method": "SOLVE_METHOD_PAPER",
      "minInliers": 12, "obstacles": [{"sphere": {"center": [1, 2, 3], "radius": 4.5}}]},
      "tracking": {"independent": true}, "detector": "orb",
      "model": {"regularizer": "non_planar", "seed": "18446744073709551615"}})"))
                                       .DebugString());
}

TEST(Options, FlagsReplaceValuesAndAddObstacles) {
  const std::string ball = "[sphere: {center: [0, 0, 1], radius: 1}]";
  OptionsBuilder options;
  ASSERT_TRUE(
      options.Merge(TextOf("solve: {min_inliers: 9, seed: 3, obstacles: " + ball + "}")).ok());
  ASSERT_TRUE(options.Set("--set", "solve.min_inliers", "20").ok());
  ASSERT_TRUE(options.Set("--sphere", "solve.obstacles", ball).ok());
  const v1::SolveOptions solve = Must(options.Build()).options().solve();
  EXPECT_EQ(solve.min_inliers(), 20);
  EXPECT_EQ(solve.seed(), 3);
  EXPECT_EQ(solve.obstacles_size(), 2);
}

TEST(Options, AValueTurnsItsFeatureOn) {
  const v1::CreateSessionRequest request = Must(OptionsOf(R"(
model: {control_vertices: [0, 4, 8, 12]}
solve:
  material: {stretch_weight: 2}
  trajectory: {line: {point: [0, 0, 1], direction: [1, 0, 0]}})"));
  EXPECT_EQ(request.surface().model().control_placement(), v1::CONTROL_PLACEMENT_GIVEN);
  EXPECT_TRUE(request.options().solve().material().stretchable());
  EXPECT_EQ(request.options().solve().trajectory().weight(), 1);
}

TEST(Options, AMaterialIsNamedByItsKind) {
  const v1::CreateSessionRequest request = Must(OptionsOf("solve: {material: {kind: cloth}}"));
  EXPECT_EQ(request.options().solve().material().kind(), v1::MATERIAL_KIND_CLOTH);
  EXPECT_THAT(ErrorOf(OptionsOf("solve:\n material:\n  kind: cloth\n  stretch_weight: 2")),
              StartsWith("f:3: solve.material.kind is cloth, but must be automatic"));
}

TEST(Options, AWrongOneIsRefusedWithItsNameValueAndRange) {
  const auto error = [](const std::string& file) { return ErrorOf(OptionsOf(file)); };
  EXPECT_EQ(error("tracking:\n  smoothing: 7"),
            "f:2: tracking.smoothing is 7, but must be from 0 to 1");
  EXPECT_EQ(error("tracking:\n  smothing: 1"),
            "f:2: there is no option \"tracking.smothing\"; tracking has independent, smoothing");
  EXPECT_EQ(error("solve: {method: best}"),
            "f:1: solve.method is \"best\", but must be one of robust, paper");
  EXPECT_THAT(error("solve: {min_inliers: 8.5}"),
              HasSubstr("is \"8.5\", but must be a whole number"));
  EXPECT_THAT(error("smoothing: 1"), HasSubstr("the top level has solve, tracking, model"));
  EXPECT_THAT(error("solve: 3"), HasSubstr("solve is \"3\", but must be a group of method,"));
  EXPECT_THAT(error("detector: orb\ndetector: sift"),
              HasSubstr("f:2: \"detector\" is given twice"));
  EXPECT_THAT(error("solve: {obstacles: [{plane: {}, sphere: {}}]}"),
              HasSubstr("takes only one of"));
  EXPECT_THAT(error("solve:\n obstacles:\n  - sphere:\n     center: [0, 0, 1]\n     radius: -2"),
              AllOf(StartsWith("f:5: solve.obstacles[0]"), HasSubstr("radius is -2")));
}

}  // namespace
}  // namespace lamina::formats
