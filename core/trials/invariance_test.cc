// The same scene, stated in another way, gives the same answer.
#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>

#include "lamina/core/trials/trials.h"

namespace lamina {
namespace {

using synth::ShapeKind;

class InvarianceTest : public testing::TestWithParam<ShapeKind> {
 protected:
  InvarianceTest() {
    for (size_t i = 0; i < matches_.points.size(); ++i) {
      rest_points_.push_back(
          {RestPoint{PositionOf(matches_.points[i], mesh_.faces, mesh_.vertices)},
           matches_.pixels[i]});
    }
    expected_ = Solve();
  }

  Points Solve() const {
    return MakeTracker({mesh_}, camera_)->Process(rest_points_).value().vertices;
  }

  void MoveTemplate(const Eigen::Affine3d& motion) {
    mesh_.vertices = motion * mesh_.vertices;
    for (Correspondence& match : rest_points_) {
      Eigen::Vector3d& position = std::get<RestPoint>(match.point).position;
      position = motion * position;
    }
  }

  void ExpectSame(const Points& vertices) const {
    const double error = synth::RmsError(expected_, scene_.Truth(0));
    ASSERT_LT(error, 3);
    EXPECT_LT(synth::RmsError(vertices, expected_), 0.05 * error);
  }

  const synth::Scene scene_{{.shape = GetParam(), .seed = 3}};
  const synth::Matches matches_ = scene_.MatchesAt(0, {.outlier_share = 0.3});
  Mesh mesh_ = scene_.mesh();
  Camera camera_ = scene_.camera();
  std::vector<Correspondence> rest_points_;
  Points expected_;
};

INSTANTIATE_TEST_SUITE_P(Shapes, InvarianceTest,
                         testing::Values(ShapeKind::kSheet, ShapeKind::kDome));

TEST_P(InvarianceTest, SameInputSameBits) { EXPECT_TRUE(Solve() == expected_); }

TEST_P(InvarianceTest, Metres) {
  MoveTemplate(Eigen::Affine3d(Eigen::Scaling(0.001)));
  ExpectSame(1000 * Solve());
}

TEST_P(InvarianceTest, Pose) {
  MoveTemplate(Eigen::Translation3d(5000, -300, 70) *
               Eigen::AngleAxisd(2, Eigen::Vector3d(1, 2, 2) / 3));
  ExpectSame(Solve());
}

TEST_P(InvarianceTest, VertexOrder) {
  std::vector<int> place(mesh_.vertices.cols());
  std::iota(place.begin(), place.end(), 0);
  std::shuffle(place.begin(), place.end(), std::mt19937(1));
  mesh_.vertices(Eigen::all, place) = scene_.mesh().vertices;
  for (Face& face : mesh_.faces) face = {place[face[1]], place[face[2]], place[face[0]]};
  ExpectSame(Solve()(Eigen::all, place));
}

TEST_P(InvarianceTest, MixedWinding) {
  for (size_t i = 0; i < mesh_.faces.size(); i += 3)
    std::swap(mesh_.faces[i][0], mesh_.faces[i][1]);
  ExpectSame(Solve());
}

TEST_P(InvarianceTest, FacetsInPlaceOfRestPoints) {
  rest_points_ = matches_.As<Correspondence>();
  ExpectSame(Solve());
}

TEST_P(InvarianceTest, FocalLength) {
  camera_.fx *= 10;
  camera_.fy *= 10;
  camera_.cx *= 10;
  camera_.cy *= 10;
  for (Correspondence& match : rest_points_) match.pixel *= 10;
  ExpectSame(Solve());
}

// A lens changes how much each match weighs, and so each frame's answer, but not the scene's error.
TEST_P(InvarianceTest, DistortingLenses) {
  const auto error_through = [&](const Camera& camera) {
    const auto tracker = MakeTracker({mesh_}, camera, {.tracking = {.independent = true}});
    double sum = 0;
    for (int frame = 0; frame < 200; frame += 10) {
      std::vector<Correspondence> matches = scene_.MatchesAt(frame).As<Correspondence>();
      for (Correspondence& match : matches) {
        match.pixel = camera.PixelFromNormalized(
            (match.pixel - Eigen::Vector2d(camera.cx, camera.cy)) / camera.fx);
      }
      sum += synth::RmsError(tracker->Process(matches).value().vertices, scene_.Truth(frame));
    }
    return sum;
  };
  const double without = error_through(camera_);
  camera_.distortion = {-0.2, 0.05, 0.001, -0.002};
  for (const LensModel lens : {LensModel::kStandard, LensModel::kFisheye}) {
    camera_.lens = lens;
    EXPECT_NEAR(error_through(camera_) / without, 1, 0.05);
  }
}

}  // namespace
}  // namespace lamina
