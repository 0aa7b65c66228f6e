#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "lamina/core/synth/random.h"
#include "lamina/core/trials/trials.h"

namespace lamina {
namespace {

using synth::Deformation;
using synth::ShapeKind;
using testing::HasSubstr;

TEST(CorrespondencesTest, EveryKindOfSurfaceWorks) {
  for (const ShapeKind shape :
       {ShapeKind::kIrregularSheet, ShapeKind::kSheetWithHoles, ShapeKind::kDome,
        ShapeKind::kHalfCylinder, ShapeKind::kSail, ShapeKind::kSphere}) {
    const TrialSummary summary =
        RunTrials(MakeTrials({.shape = shape}, 3), 1, {.outlier_share = 0.3});
    EXPECT_EQ(summary.found, 1) << static_cast<int>(shape);
    EXPECT_LT(summary.worst_error, 3) << static_cast<int>(shape);
  }
}

TEST(CorrespondencesTest, NoPartBendsTheWrongWay) {
  for (const Deformation deformation :
       {Deformation::kBend, Deformation::kWave, Deformation::kCurl}) {
    const TrialSummary summary = RunTrials(MakeTrials({.deformation = deformation}, 15), 1, {});
    EXPECT_EQ(summary.found, 1);
    EXPECT_LT(summary.worst_error, 6) << static_cast<int>(deformation);
  }
}

TEST(CorrespondencesTest, SurvivesNinetyPercentOutliersAndRepeatedTexture) {
  const std::vector<Trial> trials = MakeTrials({}, 10);
  EXPECT_EQ(RunTrials(trials, 1, {.inliers = 200, .outlier_share = 0.9}).registered, 1);
  EXPECT_EQ(RunTrials(trials, 1, {.inliers = 200, .outlier_share = 0.7, .coherent_share = 0.5})
                .registered,
            1);
}

TEST(CorrespondencesTest, UncertaintyPredictsTheErrorAlsoWhereNothingIsSeen) {
  const std::vector<Trial> trials = MakeTrials({}, 12);
  const Calibration seen = Calibrate(trials, 300, 1);
  const Calibration unseen = Calibrate(trials, 300, 0.6);
  for (const Calibration& calibration : {seen, unseen}) {
    EXPECT_GT(calibration.predicted, calibration.error / 1.5);
    EXPECT_LT(calibration.predicted, 3 * calibration.error);
    EXPECT_GT(calibration.log_correlation, 0.2);
  }
  EXPECT_GT(seen.within_twice, 0.95);
  EXPECT_GT(unseen.within_twice, 0.7);
  EXPECT_GT(unseen.predicted, 2 * seen.predicted);
}

TEST(CorrespondencesTest, ASingleTriangleIsASurface) {
  Mesh mesh{Points(3, 3), {{0, 1, 2}}};
  mesh.vertices << -100, 100, 0, -80, -80, 90, 500, 540, 450;
  const Camera camera = synth::MakeCamera();
  synth::Random random(1);
  std::vector<Correspondence> matches;
  for (int i = 0; i < 30; ++i) {
    const Eigen::Vector3d weights(random.Uniform(), random.Uniform(), random.Uniform());
    const SurfacePoint point{0, weights / weights.sum()};
    matches.push_back({point, camera.Project(PositionOf(point, mesh.faces, mesh.vertices))});
  }
  EXPECT_LT(synth::RmsError(MakeTracker({mesh}, camera)->Process(matches).value().vertices,
                            mesh.vertices),
            0.5);
}

class StreamOfMatchesTest : public testing::Test {
 protected:
  FrameResult Process(const std::vector<Correspondence>& matches,
                      const OutputSelection& outputs = {}) {
    return tracker_->Process(matches, {.outputs = outputs}).value();
  }

  std::string ReasonFor(const std::vector<Correspondence>& matches) {
    const FrameResult result = Process(matches);
    EXPECT_EQ(result.status, FrameStatus::kNotFound);
    EXPECT_EQ(result.vertices.size(), 0);
    return result.reason;
  }

  const synth::Scene scene_;
  std::vector<Correspondence> matches_ = scene_.MatchesAt(0).As<Correspondence>();
  std::unique_ptr<Tracker> tracker_ = MakeTracker({scene_.mesh()}, scene_.camera());
};

TEST_F(StreamOfMatchesTest, TracksAndStartsOverAfterACut) {
  const synth::Scene elsewhere({.deformation = Deformation::kWave, .roll = 2, .seed = 5});
  for (int frame = 0; frame < 12; ++frame) {
    const synth::Scene& scene = frame < 6 ? scene_ : elsewhere;
    const FrameResult result =
        Process(scene.MatchesAt(frame, {.outlier_share = 0.3}).As<Correspondence>());
    EXPECT_EQ(result.status, frame % 6 == 0 ? FrameStatus::kDetected : FrameStatus::kTracked);
    EXPECT_LT(synth::RmsError(result.vertices, scene.Truth(frame)), 4) << frame;
  }
}

TEST_F(StreamOfMatchesTest, GivesTheOptionalOutputs) {
  const synth::Matches matches = scene_.MatchesAt(0, {.outlier_share = 0.5});
  const FrameResult result = Process(matches.As<Correspondence>(), {true, true, true, true});
  ASSERT_EQ(result.inlier_mask.size(), matches.is_inlier.size());
  int mislabelled = 0;
  for (size_t i = 0; i < matches.is_inlier.size(); ++i)
    mislabelled += result.inlier_mask[i] != matches.is_inlier[i];
  EXPECT_LE(mislabelled, 3);
  EXPECT_EQ(result.inlier_count, std::ranges::count(result.inlier_mask, true));
  EXPECT_NEAR(result.reprojection_px, std::sqrt(2), 0.25);
  EXPECT_LT(synth::RmsError(result.normals, VertexNormals(scene_.mesh().faces, scene_.Truth(0))),
            0.1);
  EXPECT_TRUE(result.control_vertices == result.vertices);
  EXPECT_GT(result.uncertainty.minCoeff(), 0);
}

TEST_F(StreamOfMatchesTest, TooFewAreNotFound) {
  EXPECT_THAT(ReasonFor({}), HasSubstr("0 usable matches"));
  matches_.resize(3);
  EXPECT_THAT(ReasonFor(matches_), HasSubstr("3 usable matches"));
}

TEST_F(StreamOfMatchesTest, DegenerateOnesAreNotFound) {
  std::vector<Correspondence> line;
  line.reserve(50);
  for (int i = 0; i < 50; ++i)
    line.push_back({RestPoint{{2.0 * i, 1.0 * i, 0}}, {300 + 2 * i, 200 + i}});
  EXPECT_THAT(ReasonFor(line), HasSubstr("on one line of the surface"));
  EXPECT_THAT(ReasonFor(std::vector(50, matches_[0])), HasSubstr("in one spot of the surface"));
  for (Correspondence& match : matches_) match.pixel = {100, 100};
  EXPECT_THAT(ReasonFor(matches_), HasSubstr("in one spot of the image"));
}

TEST_F(StreamOfMatchesTest, PureNoiseIsNeverFound) {
  synth::Random random(2);
  for (const SolveMethod method : {SolveMethod::kRobust, SolveMethod::kPaper}) {
    tracker_ = MakeTracker({scene_.mesh()}, scene_.camera(), {.solve = {.method = method}});
    for (const int count : {8, 12, 20, 40, 100, 300, 2000}) {
      for (const double spread : {60, 480}) {
        std::vector<Correspondence> noise =
            scene_.MatchesAt(count, {.inliers = count}).As<Correspondence>();
        for (Correspondence& match : noise)
          match.pixel = {random.Uniform(0, spread), random.Uniform(0, spread)};
        EXPECT_NE(ReasonFor(noise), "");
      }
    }
  }
}

TEST_F(StreamOfMatchesTest, AnotherUnitIsPointedOut) {
  for (Correspondence& match : matches_) {
    match.point = RestPoint{1000 * PositionOf(std::get<SurfacePoint>(match.point),
                                              scene_.mesh().faces, scene_.mesh().vertices)};
  }
  EXPECT_THAT(ReasonFor(matches_), HasSubstr("off the template"));
}

TEST_F(StreamOfMatchesTest, InvalidOnesAreNamedAndCostNothing) {
  ASSERT_EQ(Process(matches_).status, FrameStatus::kDetected);
  const auto error = [&](const Correspondence& wrong) {
    std::vector<Correspondence> matches = matches_;
    matches[7] = wrong;
    return tracker_->Process(matches).status().ToString();
  };
  EXPECT_THAT(error({SurfacePoint{.facet = 160}, {1, 1}}),
              HasSubstr("correspondence 7: facet 160"));
  EXPECT_THAT(error({SurfacePoint{0, {1, 1, 1}}, {1, 1}}), HasSubstr("add up to 1"));
  EXPECT_THAT(error({SurfacePoint(), {NAN, 1}}), HasSubstr("pixel is not finite"));
  EXPECT_THAT(error({TemplatePixel{{1, 1}}, {1, 1}}), HasSubstr("has no image"));
  EXPECT_EQ(Process(matches_).status, FrameStatus::kTracked);
}

}  // namespace
}  // namespace lamina
