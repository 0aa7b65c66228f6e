#include "lamina/core/synth/scene.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "lamina/core/synth/ball.h"

namespace lamina::synth {
namespace {

using enum ShapeKind;
using enum Deformation;

TEST(Shapes, FaceTheCameraAndUseEveryVertex) {
  for (const ShapeKind kind :
       {kSheet, kIrregularSheet, kSheetWithHoles, kDome, kHalfCylinder, kSail, kCloth}) {
    const Shape shape = MakeShape(kind, 400, 3);
    ASSERT_TRUE(ValidateMesh(shape.mesh).ok());
    EXPECT_NEAR(shape.mesh.vertices.cols(), 400, 40);
    EXPECT_LT(VertexNormals(shape.mesh.faces, shape.mesh.vertices).row(2).maxCoeff(), 0);
    const auto euler = shape.mesh.vertices.cols() - std::ssize(FindEdges(shape.mesh.faces)) +
                       std::ssize(shape.mesh.faces);
    EXPECT_EQ(euler, kind == kSheetWithHoles ? -1 : 1);
  }
  EXPECT_EQ(MakeShape(kSheet).mesh.vertices.cols(), 99);
}

TEST(Shapes, SphereIsClosedAndWoundOutwards) {
  const Mesh mesh = MakeShape(kSphere).mesh;
  for (const Edge& edge : FindEdges(mesh.faces)) EXPECT_EQ(edge.facets.size(), 2);
  for (const Face& face : mesh.faces) {
    EXPECT_GT(AreaNormal(face, mesh.vertices).dot(mesh.vertices.col(face[0])), 0);
  }
}

TEST(Deformations, KeepLengthsAndChangeTheShape) {
  for (const ShapeKind kind : {kSheet, kIrregularSheet, kDome, kHalfCylinder, kSail, kCloth}) {
    const Shape shape = MakeShape(kind);
    for (const Deformation deformation : {kBend, kWave, kCurl, kFold}) {
      SCOPED_TRACE(testing::Message()
                   << static_cast<int>(kind) << " " << static_cast<int>(deformation));
      const Points vertices = Deform(shape, deformation, 0.7, 2);
      // Chords across the tight bends of a coarse sheet are shorter than their arcs.
      const bool tight = deformation == kCurl || deformation == kFold;
      EXPECT_LT(MaxStrain(shape.mesh, vertices), tight ? 0.035 : 0.01);
      EXPECT_GT(RmsError(vertices, shape.mesh.vertices), 2);
    }
  }
  const Shape fine = MakeShape(kSheet, 3000);
  EXPECT_LT(MaxStrain(fine.mesh, Deform(fine, kFold, 0.7, 2)), 0.002);
}

TEST(Scene, DependsOnItsSeedAloneAndMovesSmoothly) {
  const Scene scene({.seed = 4});
  EXPECT_EQ(scene.Truth(5), Scene({.seed = 4}).Truth(5));
  EXPECT_EQ(scene.MatchesAt(5).pixels, Scene({.seed = 4}).MatchesAt(5).pixels);
  EXPECT_GT(RmsError(scene.Truth(5), Scene({.seed = 5}).Truth(5)), 10);
  EXPECT_LT(RmsError(scene.Truth(5), scene.Truth(6)), 6);
}

TEST(Matches, HaveTheNoiseAndLabelsAskedFor) {
  Camera camera = MakeCamera();
  camera.distortion = {-0.2, 0.05};
  const Scene scene({.camera = camera});
  const Points truth = scene.Truth(0);
  const Matches matches =
      scene.MatchesAt(0, {.inliers = 400,
                          .noise_px = 2,
                          .outlier_share = 0.6,
                          .coherent_share = 0.2,
                          .region = {Eigen::Vector2d(0, 0), Eigen::Vector2d(0.5, 1)}});
  ASSERT_EQ(matches.points.size(), 1000);
  ASSERT_EQ(std::count(matches.is_inlier.begin(), matches.is_inlier.end(), true), 400);
  double squared = 0;
  int close_outliers = 0;
  for (int i = 0; i < 1000; ++i) {
    const SurfacePoint& point = matches.points[i];
    const double error =
        (camera.Project(PositionOf(point, scene.mesh().faces, truth)) - matches.pixels[i]).norm();
    if (matches.is_inlier[i]) {
      squared += error * error;
      EXPECT_LE(PositionOf(point, scene.mesh().faces, scene.mesh().vertices).x(), 0);
    } else {
      close_outliers += error < 10;
    }
  }
  EXPECT_NEAR(std::sqrt(squared / 800), 2, 0.2);
  EXPECT_LT(close_outliers, 5);
}

TEST(Matches, AvoidHiddenAndBackFacingParts) {
  Mesh layers = {Points(3, 6), {{0, 1, 2}, {3, 4, 5}}};
  layers.vertices << 0, 0, 50, -9, -9, 60, 0, 50, 0, -9, 60, -9, 500, 500, 500, 400, 400, 400;
  EXPECT_FALSE(IsVisible({0}, layers.faces, layers.vertices, MakeCamera()));
  EXPECT_TRUE(IsVisible({1}, layers.faces, layers.vertices, MakeCamera()));

  const Scene ball = MakeBallImpact().scene;
  const Points truth = ball.Truth(0);
  const Eigen::Vector3d centre = truth.rowwise().mean();
  for (const SurfacePoint& point : ball.MatchesAt(0).points) {
    EXPECT_LT(PositionOf(point, ball.mesh().faces, truth).norm(), centre.norm() + 3);
  }
}

TEST(Ball, StaysOnItsLineAndOutOfTheCylinder) {
  const BallImpact impact = MakeBallImpact(0, 1);
  for (int frame = 0; frame < impact.frame_count; ++frame) {
    const Points ball = impact.scene.Truth(frame);
    const Eigen::Vector3d centre = ball.rowwise().mean();
    EXPECT_LT((centre - impact.line_point).cross(impact.line_direction).norm(), 1e-9);
    int touching = 0;
    for (int i = 0; i < ball.cols(); ++i) {
      const Eigen::Vector3d offset = ball.col(i) - impact.cylinder_point;
      const double gap = offset.cross(impact.cylinder_axis).norm() - impact.cylinder_radius;
      EXPECT_GT(gap, -1e-9);
      touching += gap < 0.01;
      EXPECT_GT(impact.scene.camera().Project(ball.col(i)).minCoeff(), 0);
    }
    const double strain = MaxStrain(impact.scene.mesh(), ball);
    EXPECT_TRUE(frame >= impact.undeformed_frames || strain < 1e-9);
    EXPECT_TRUE(frame != impact.deepest_frame || (strain > 0.05 && touching >= 8)) << touching;
  }
}

TEST(Errors, MeasureDistanceAndRegistration) {
  const Scene scene;
  const Points truth = scene.Truth(0);
  const Points shifted = truth.colwise() + Eigen::Vector3d(3, 4, 0);
  EXPECT_NEAR(RmsError(shifted, truth), 5, 1e-9);
  EXPECT_NEAR(MedianError(shifted, truth), 5, 1e-9);
  EXPECT_TRUE(std::isinf(RmsError(Points(), truth)));
  EXPECT_FALSE(IsRegistered(shifted, truth, scene.camera()));
  EXPECT_TRUE(IsRegistered(1.1 * truth, truth, scene.camera()));
}

}  // namespace
}  // namespace lamina::synth
