// The paper's application: a surface that stretches, obstacles and a straight trajectory.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "lamina/core/trials/trials.h"

namespace lamina {
namespace {

TEST(BallTest, StaysWithinOnePercentOfItsDiameterAndOutsideTheBat) {
  const synth::BallImpact impact = synth::MakeBallImpact();
  for (const BallLine line : {BallLine::kFitted, BallLine::kGiven}) {
    const BallSummary summary = RunBall(impact, line, /*from_video=*/false);
    EXPECT_NEAR(summary.found, 1, 1e-9);
    EXPECT_LT(summary.median_error, 0.01 * synth::kBallDiameter);
    EXPECT_LT(summary.penetration, 0.1);
    EXPECT_EQ(summary.contacts.front(), 0);
    EXPECT_LT(summary.worst_frame_error, 0.013 * synth::kBallDiameter);
    // The truth has 26.
    EXPECT_NEAR(summary.contacts[impact.deepest_frame], 26, 5);
  }
}

TEST(BallTest, ASecondThrowGetsALineOfItsOwn) {
  const synth::BallImpact impact = synth::MakeBallImpact();
  const synth::Scene& scene = impact.scene;
  const auto tracker =
      MakeTracker({scene.mesh()}, scene.camera(),
                  {.solve = {.material = {.stretchable = true}, .trajectory = {.weight = 1}}});
  for (const double height : {0, 30}) {
    for (int frame = 0; frame < impact.undeformed_frames; ++frame) {
      const Points truth = scene.Truth(frame).colwise() + Eigen::Vector3d(0, height, 0);
      const synth::Matches matches = synth::MakeMatches(scene.shape(), truth, scene.camera(), {});
      const FrameResult result = tracker->Process(matches.As<Correspondence>()).value();
      EXPECT_LT(synth::MedianError(result.vertices, truth), 4) << height << " " << frame;
    }
  }
}

TEST(BallTest, NoVertexEntersAPlaneOrASphere) {
  const synth::Scene scene({.shape = synth::ShapeKind::kSphere});
  const Eigen::Vector3d center = scene.Truth(0).rowwise().mean();
  const double reach = synth::kBallDiameter / 2 - 3;
  const PlaneObstacle wall{center + Eigen::Vector3d(reach, 0, 0), {-2, 0, 0}};
  const SphereObstacle stone{center - Eigen::Vector3d(0, reach + 50, 0), 50};
  const TrackerOptions options{
      .solve = {.material = {.stretchable = true}, .obstacles = {wall, stone}}};
  const FrameResult result = MakeTracker({scene.mesh()}, scene.camera(), options)
                                 ->Process(scene.MatchesAt(0).As<Correspondence>())
                                 .value();
  ASSERT_GT(result.vertices.cols(), 0);
  const Eigen::ArrayXd to_wall = wall.point.x() - result.vertices.row(0).array();
  const Eigen::ArrayXd to_stone =
      (result.vertices.colwise() - stone.center).colwise().norm().array() - 50;
  EXPECT_NEAR(to_wall.minCoeff(), 0, 0.01);
  EXPECT_NEAR(to_stone.minCoeff(), 0, 0.01);
  ASSERT_GE(result.contact_vertices.size(), 2);
  for (const int vertex : result.contact_vertices)
    EXPECT_LT(std::min(to_wall[vertex], to_stone[vertex]), 0.3);
}

TEST(BallTest, AWrongOptionIsNamedWithItsValueAndRange) {
  EXPECT_EQ(ValidateTrackerOptions({.solve = {.material = {.stretch_weight = -1}}}).message(),
            "solve.material.stretch_weight is -1, but must be from 0.01 to 100");
  EXPECT_THAT(ValidateTrackerOptions({.solve = {.obstacles = {SphereObstacle()}}}).ToString(),
              testing::HasSubstr("solve.obstacles[0].sphere.radius is 0"));
}

}  // namespace
}  // namespace lamina
