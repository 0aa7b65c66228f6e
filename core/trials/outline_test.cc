// Blank parts, the outline, and what a result says about what was seen.
#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <opencv2/imgproc.hpp>

#include "lamina/core/solve/statistics.h"
#include "lamina/core/trials/trials.h"

namespace lamina {
namespace {

using Retouch = std::function<void(cv::Mat&)>;

// Of three frames.
double WorstErrorOf(Tracker& tracker, const synth::Video& video, const Retouch& retouch = {}) {
  double worst = 0;
  for (int frame = 0; frame < 3; ++frame) {
    cv::Mat image = video.Grey(frame);
    if (retouch) retouch(image);
    const Points vertices = tracker.Process(synth::ViewOf(image)).value().vertices;
    worst = std::max(worst, synth::RmsError(vertices, video.scene().Truth(frame)));
  }
  return worst;
}

synth::Video Label(synth::VideoOptions options = {}) {
  options.printed_share = 0.2;
  return synth::Video(synth::Scene({.vertex_count = 500, .seed = 5}), options);
}

FrameResult WithEverything(Tracker& tracker, const synth::Video& video, int frame) {
  return tracker
      .Process(synth::ViewOf(video.Jpeg(frame)),
               {.outputs = {.uncertainty = true, .visibility = true}})
      .value();
}

double ShareOf(const FrameResult& result, Visibility visibility) {
  return 1.0 * std::ranges::count(result.visibility, visibility) / result.visibility.size();
}

TEST(OutlineTest, TheBorderCarriesABlankSheetBeforeClutter) {
  const synth::Video video = Label();
  EXPECT_LT(WorstErrorOf(*MakeTracker(video), video), 2);
  // The paper's method has only the print.
  EXPECT_GT(WorstErrorOf(*MakeTracker(video, {.solve = {.method = SolveMethod::kPaper}}), video),
            4);
}

TEST(OutlineTest, LowContrastFingersShadowsAndGlossDoLittleHarm) {
  const synth::Video video = Label();
  const auto fade = [](cv::Mat& image) { image.convertTo(image, -1, 0.2, 100); };
  const auto fingers = [](cv::Mat& image) {
    for (const int x : {330, 360, 390}) cv::line(image, {x, 480}, {x + 10, 330}, 150, 22);
  };
  const auto shadow = [](cv::Mat& image) { image.colRange(380, 640) *= 0.7; };
  const auto gloss = [](cv::Mat& image) {
    cv::Mat spot = cv::Mat::zeros(image.size(), image.type());
    cv::circle(spot, {420, 200}, 50, 40, cv::FILLED);
    cv::blur(spot, spot, {41, 41});
    image += spot;
  };
  int index = 0;
  for (const Retouch& retouch : std::vector<Retouch>{fade, fingers, shadow, gloss}) {
    EXPECT_LT(WorstErrorOf(*MakeTracker(video), video, retouch), 3) << index++;
  }
}

// The template is the sheet without its outermost facets, so the sheet's edge is near its border.
TEST(OutlineTest, ABorderInsideTheSheetDoesNotSnapToItsEdge) {
  const synth::Video video(synth::Scene({.vertex_count = 2500, .seed = 5}), {.printed_share = 0.5});
  const synth::Shape& shape = video.scene().shape();
  const Eigen::Array2d reach = shape.mesh.vertices.topRows<2>().cwiseAbs().rowwise().maxCoeff();
  Mesh inner{shape.mesh.vertices, {}};
  std::vector<int> corners;
  for (int facet = 0; facet < std::ssize(shape.mesh.faces); ++facet) {
    const Face& face = shape.mesh.faces[facet];
    const Eigen::Array2d extent =
        inner.vertices(Eigen::seqN(0, 2), face).cwiseAbs().rowwise().maxCoeff();
    if ((extent > reach - 0.1).any()) continue;
    inner.faces.push_back(face);
    corners.insert(corners.end(), {3 * facet, 3 * facet + 1, 3 * facet + 2});
  }
  const AppearanceSource appearance{synth::ViewOf(video.texture()),
                                    TextureMapping{shape.corner_uvs(Eigen::all, corners)}};
  const auto tracker = MakeTracker({inner, appearance}, video.scene().camera());
  for (int frame = 0; frame < 8; ++frame) {
    EXPECT_LT(
        synth::MedianError(TrackFrame(*tracker, video, frame).vertices, video.scene().Truth(frame)),
        1)
        << frame;
  }
}

TEST(OutlineTest, APageThatHasTurnedOverIsFoundFromItsBack) {
  const synth::Video video(synth::Scene({.vertex_count = 700,
                                         .deformation = synth::Deformation::kFold,
                                         .speed = 1.5,
                                         .camera = synth::MakeCamera(800, 600),
                                         .seed = 7}));
  const auto tracker = MakeTracker(video);
  FrameResult result;
  for (int frame = 0; frame < 4; ++frame) {
    result = WithEverything(*tracker, video, frame);
    EXPECT_LT(synth::RmsError(result.vertices, video.scene().Truth(frame)), 8) << frame;
  }
  EXPECT_GT(ShareOf(result, Visibility::kHidden), 0.3);
  EXPECT_LT(result.seen_share, 0.6);
}

TEST(OutlineTest, APrintedSheetIsSeenAndABlankOneGuessed) {
  const synth::Video printed(synth::Scene({.vertex_count = 500}));
  const FrameResult whole = WithEverything(*MakeTracker(printed), printed, 0);
  EXPECT_GT(whole.seen_share, 0.95);
  EXPECT_GT(ShareOf(whole, Visibility::kSeen), 0.95);
  EXPECT_FALSE(whole.depth_unknown);

  const synth::Video label = Label();
  const FrameResult part = WithEverything(*MakeTracker(label), label, 0);
  EXPECT_NEAR(part.seen_share, 0.5, 0.2);
  EXPECT_NEAR(ShareOf(part, Visibility::kGuessed), 1 - part.seen_share, 0.1);
  EXPECT_EQ(ShareOf(part, Visibility::kHidden), 0);
}

TEST(OutlineTest, AHandIsNoFoldAndWhatItCoversIsGuessed) {
  const synth::Video video(synth::Scene({.vertex_count = 500}), {.occluded = {0, 3}});
  const FrameResult result = WithEverything(*MakeTracker(video), video, 1);
  EXPECT_LT(synth::RmsError(result.vertices, video.scene().Truth(1)), 2);
  EXPECT_GT(ShareOf(result, Visibility::kGuessed), 0.03);
  EXPECT_EQ(ShareOf(result, Visibility::kHidden), 0);
}

TEST(OutlineTest, UncertaintyCoversTheErrorOnFoldsClothAndBlankParts) {
  using enum synth::Deformation;
  for (const auto& [deformation, printed_share] :
       {std::pair(kCreases, 1.0), std::pair(kDrape, 1.0), std::pair(kBend, 0.2)}) {
    const synth::Video video(
        synth::Scene({.vertex_count = 1500, .deformation = deformation, .seed = 2}),
        {.printed_share = printed_share});
    const auto tracker = MakeTracker(video);
    FrameResult result;
    for (const int frame : {8, 9, 10}) result = WithEverything(*tracker, video, frame);
    ASSERT_GT(result.vertices.size(), 0);
    const Eigen::VectorXd errors = (result.vertices - video.scene().Truth(10)).colwise().norm();
    std::vector<float> claims(result.uncertainty.begin(), result.uncertainty.end());
    SCOPED_TRACE(static_cast<int>(deformation));
    EXPECT_GT((errors.array() < 2 * result.uncertainty.array()).cast<double>().mean(), 0.9);
    EXPECT_LT(MedianOf(claims), 4 * synth::MedianError(result.vertices, video.scene().Truth(10)));
  }
}

TEST(OutlineTest, TheDepthOfAStretchingSurfaceIsUnknownWithoutATrajectory) {
  const synth::BallImpact impact = synth::MakeBallImpact();
  const auto matches = impact.scene.MatchesAt(0).As<Correspondence>();
  TrackerOptions options{.solve = {.material = {.stretchable = true}}};
  const auto is_unknown = [&] {
    return MakeTracker({impact.scene.mesh()}, impact.scene.camera(), options)
        ->Process(matches)
        .value()
        .depth_unknown;
  };
  EXPECT_TRUE(is_unknown());
  options.solve.trajectory = {1, Line{impact.line_point, impact.line_direction}};
  EXPECT_FALSE(is_unknown());
}

}  // namespace
}  // namespace lamina
