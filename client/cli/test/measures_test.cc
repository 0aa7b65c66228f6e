#include "lamina/client/cli/mesh/measures.h"

#include <gmock/gmock.h>

#include <Eigen/Geometry>

#include "lamina/core/synth/shapes.h"

namespace lamina::cli {
namespace {

auto AllNear(double value, double tolerance) {
  return ::testing::Each(::testing::FloatNear(value, tolerance));
}

// Bulging towards the sheet's front, if the radius is positive.
Points RolledUp(Points sheet, double radius) {
  for (auto point : sheet.colwise()) {
    const double angle = point.x() / radius;
    point = Eigen::Vector3d(radius * std::sin(angle), point.y(), radius * (1 - std::cos(angle)));
  }
  return sheet;
}

TEST(MeasuresTest, ATubeHasHalfItsCurvatureUpToItsBorder) {
  const Mesh sheet = synth::MakeShape(synth::ShapeKind::kIrregularSheet, 300).mesh;
  const SurfaceMeasures measures(sheet);
  EXPECT_THAT(measures.Curvature(sheet.vertices), AllNear(0, 1e-9));
  for (const double radius : {100, -100}) {
    const Points tube = RolledUp(sheet.vertices, radius);
    EXPECT_THAT(measures.Curvature(tube), AllNear(0.5 / radius, 0.05 * 0.005));
    EXPECT_THAT(measures.Strain(tube), AllNear(0, 0.004));
  }
}

TEST(MeasuresTest, ABallHasItsCurvatureAndSwellsEvenly) {
  const Mesh ball = synth::MakeShape(synth::ShapeKind::kSphere).mesh;
  const SurfaceMeasures measures(ball);
  const double curvature = 2 / synth::kBallDiameter;
  EXPECT_THAT(measures.Curvature(ball.vertices), AllNear(curvature, 0.01 * curvature));
  EXPECT_THAT(measures.Strain(1.03 * ball.vertices), AllNear(0.03, 1e-6));
}

TEST(MeasuresTest, StrainIsTheLargestStretchWithItsSign) {
  const Mesh sheet = synth::MakeShape(synth::ShapeKind::kIrregularSheet).mesh;
  const auto stretched = [&](double first, double second) -> Points {
    const Eigen::Matrix3d askew = Eigen::AngleAxisd(0.5, Eigen::Vector3d::UnitZ()).matrix();
    const Eigen::Matrix3d turn = Eigen::AngleAxisd(1, Eigen::Vector3d::UnitX()).matrix();
    return turn * Eigen::Vector3d(first, second, 1).asDiagonal() * askew * sheet.vertices;
  };
  EXPECT_THAT(SurfaceMeasures(sheet).Strain(stretched(1.05, 0.98)), AllNear(0.05, 1e-6));
  EXPECT_THAT(SurfaceMeasures(sheet).Strain(stretched(1.01, 0.96)), AllNear(-0.04, 1e-6));
}

TEST(MeasuresTest, AnUntidyMeshGivesTheSameValues) {
  const Mesh tidy = synth::MakeShape(synth::ShapeKind::kSheet).mesh;
  // Every face has vertices of its own, some are wound the other way, and the last vertex is
  // unused.
  Mesh untidy{Points::Zero(3, 3 * tidy.faces.size() + 1), {}};
  for (int f = 0; f < std::ssize(tidy.faces); ++f) {
    untidy.vertices.middleCols<3>(3 * f) = tidy.vertices(Eigen::all, tidy.faces[f]);
    untidy.faces.push_back({3 * f, 3 * f + 1, 3 * f + 2});
    if (f % 5 == 0) std::swap(untidy.faces[f][0], untidy.faces[f][1]);
  }
  untidy.vertices.rightCols<1>().setConstant(500);
  untidy.faces.push_back({0, 1, 1});
  const SurfaceMeasures measures(untidy);
  const std::vector<float> expected = SurfaceMeasures(tidy).Curvature(RolledUp(tidy.vertices, 100));
  const std::vector<float> curvature = measures.Curvature(RolledUp(untidy.vertices, 100));
  for (size_t i = 0; i + 1 < curvature.size(); ++i) {
    EXPECT_NEAR(curvature[i], expected[tidy.faces[i / 3][i % 3]], 1e-7);
  }
  EXPECT_EQ(curvature.back(), 0);
  EXPECT_EQ(measures.Strain(2 * untidy.vertices).back(), 0);
  EXPECT_THAT(measures.Curvature(0 * untidy.vertices), AllNear(0, 0));
  EXPECT_THAT(measures.Strain(0 * untidy.vertices), AllNear(-0.5, 0.5));
}

}  // namespace
}  // namespace lamina::cli
