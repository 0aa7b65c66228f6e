#include "lamina/core/remesh/remesh.h"

#include <gtest/gtest.h>

#include <Eigen/Geometry>
#include <algorithm>

#include "lamina/core/remesh/feet.h"
#include "lamina/core/remesh/testing.h"
#include "lamina/core/synth/shapes.h"

namespace lamina::test_meshes {
namespace {

using synth::ShapeKind;

Mesh CleanShape(ShapeKind kind) { return CleanMesh::Create(synth::MakeShape(kind).mesh)->mesh(); }

int EulerNumber(const Mesh& mesh) {
  return mesh.vertices.cols() - std::ssize(FindEdges(mesh.faces)) + std::ssize(mesh.faces);
}

double DistanceToVertices(const Mesh& mesh, const Eigen::Vector3d& point) {
  return (mesh.vertices.colwise() - point).colwise().norm().minCoeff();
}

void ExpectClean(const Mesh& mesh) {
  const absl::StatusOr<CleanMesh> clean = CleanMesh::Create(mesh);
  ASSERT_TRUE(clean.ok()) << clean.status();
  EXPECT_EQ(clean->mesh().vertices.cols(), mesh.vertices.cols());
  EXPECT_EQ(clean->mesh().faces.size(), mesh.faces.size());
}

void ExpectEven(const Mesh& mesh, int vertex_count, int euler_number) {
  ExpectClean(mesh);
  EXPECT_NEAR(mesh.vertices.cols(), vertex_count, 0.05 * vertex_count);
  EXPECT_EQ(EulerNumber(mesh), euler_number);
  const double even_area = SurfaceArea(mesh) / mesh.faces.size();
  const double even_length = std::sqrt(4 * even_area / std::sqrt(3));
  std::vector<Eigen::Vector3d> normals;
  for (const Face& face : mesh.faces) {
    normals.push_back(AreaNormal(face, mesh.vertices));
    ASSERT_GT(normals.back().norm() / 2, 0.25 * even_area);
  }
  for (const Edge& edge : FindEdges(mesh.faces)) {
    const auto [a, b] = edge.vertices;
    ASSERT_NEAR((mesh.vertices.col(a) - mesh.vertices.col(b)).norm() / even_length, 1.05, 0.65);
    if (edge.facets.size() == 1) continue;
    ASSERT_TRUE(WoundAlike(edge, mesh.faces));
    ASSERT_GT(normals[edge.facets[0]].dot(normals[edge.facets[1]]), -1e-3 * even_area * even_area);
  }
}

void ExpectOnSurface(const Mesh& mesh, const Mesh& surface) {
  for (const Foot& foot : FindFeet(mesh, surface)) {
    ASSERT_LT(std::abs(foot.height), 1e-4);
    ASSERT_GT(foot.point.barycentric.minCoeff(), -1e-4);
  }
}

TEST(RemeshTest, RefinesAndCoarsensEveryShape) {
  for (const ShapeKind kind :
       {ShapeKind::kIrregularSheet, ShapeKind::kSheetWithHoles, ShapeKind::kDome,
        ShapeKind::kHalfCylinder, ShapeKind::kSail, ShapeKind::kSphere, ShapeKind::kCloth}) {
    SCOPED_TRACE(static_cast<int>(kind));
    const Mesh input = CleanShape(kind);
    const Mesh fine = Remesh(input, 400);
    ExpectEven(fine, 400, EulerNumber(input));
    ExpectOnSurface(fine, input);
    const Mesh coarse = Remesh(fine, 100);
    ExpectEven(coarse, 100, EulerNumber(input));
    EXPECT_NEAR(SurfaceArea(coarse) / SurfaceArea(input), 1, 0.05);
  }
}

TEST(RemeshTest, KeepsTheOutlineAndWindingOfAnyTessellation) {
  for (const auto& [columns, rows] : {std::pair{1, 1}, {14, 9}, {400, 1}, {60, 50}}) {
    SCOPED_TRACE(columns);
    const Mesh input = Grid(columns, rows, Flat(3, 2));
    const Mesh mesh = Remesh(input, 150);
    ExpectEven(mesh, 150, 1);
    EXPECT_NEAR(SurfaceArea(mesh), 6, 1e-5);
    EXPECT_GT(
        AreaNormal(mesh.faces[0], mesh.vertices).dot(AreaNormal(input.faces[0], input.vertices)),
        0);
  }
}

TEST(RemeshTest, RefinesOneTriangle) {
  const Mesh mesh = Remesh({Eigen::Matrix3d::Identity(), {{0, 1, 2}}}, 100);
  ExpectEven(mesh, 100, 1);
  EXPECT_NEAR(SurfaceArea(mesh), std::sqrt(3) / 2, 1e-6);
}

TEST(RemeshTest, EvensOutAFanOfSlivers) { ExpectEven(Remesh(Fan(1500), 100), 100, 1); }

TEST(RemeshTest, IgnoresTheNoiseAndRaggedBorderOfAScan) {
  const Mesh mesh = Remesh(Scan(80), 100);
  ExpectEven(mesh, 100, 1);
  EXPECT_NEAR(SurfaceArea(mesh), 1.06, 0.05);
}

TEST(RemeshTest, FollowsCreases) {
  const Mesh box = Remesh(Box({1, 2, 3}), 200);
  ExpectEven(box, 200, 2);
  EXPECT_NEAR(SurfaceArea(box), 22, 1e-5);

  const Mesh card = Grid(2, 1, [](double a, double b) {
    return Eigen::Vector3d(std::abs(2 * a - 1), b, 0.1 * (2 * a - 1));
  });
  EXPECT_NEAR(SurfaceArea(Remesh(card, 100)), SurfaceArea(card), 1e-5);
}

TEST(RemeshTest, KeepsATightFold) {
  const Mesh input = Hairpin(400, 20, 0.01);
  const Mesh fine = Remesh(input, 750);
  EXPECT_NEAR(SurfaceArea(fine) / SurfaceArea(input), 1, 0.03);
  EXPECT_NEAR(SurfaceArea(Remesh(fine, 100)) / SurfaceArea(input), 1, 0.06);
}

TEST(RemeshTest, KeepsASlitOpen) {
  const Mesh mesh = Remesh(SlitSheet(10), 200);
  ExpectClean(mesh);
  EXPECT_LT(DistanceToVertices(mesh, {1, 0.4995, 0}), 1e-6);
  EXPECT_LT(DistanceToVertices(mesh, {1, 0.5005, 0}), 1e-6);
  EXPECT_LT(DistanceToVertices(mesh, {0.3, 0.5, 0}), 1e-3);
}

TEST(RemeshTest, KeepsAVertexWhereTwoHolesTouch) {
  const Mesh input =
      Grid(4, 4, Flat(4, 4), [](int column, int row) { return column == row && row % 3 != 0; });
  const Mesh mesh = Remesh(input, 200);
  ExpectEven(mesh, 200, EulerNumber(input));
  EXPECT_NEAR(SurfaceArea(mesh), 14, 1e-5);
}

TEST(RemeshTest, FillsTinyHoles) {
  const Mesh sieve =
      Grid(64, 64, Flat(1, 1), [](int column, int row) { return column % 3 == 1 && row % 3 == 1; });
  ExpectEven(Remesh(sieve, 100), 100, 1);
}

TEST(RemeshTest, KeepsANarrowStripWhole) {
  for (const int columns : {2, 1000}) {
    const Mesh mesh = Remesh(Grid(columns, 1, Flat(10000, 1)), 100);
    ExpectClean(mesh);
    EXPECT_NEAR(mesh.vertices.cols(), 100, 15);
    EXPECT_NEAR(SurfaceArea(mesh), 10000, 1);
  }
}

TEST(RemeshTest, KeepsAMoebiusBand) {
  const Mesh input = MoebiusBand(40, 4);
  const Mesh mesh = Remesh(input, 100);
  ExpectClean(mesh);
  EXPECT_NEAR(mesh.vertices.cols(), 100, 15);
  EXPECT_EQ(EulerNumber(mesh), 0);
  EXPECT_NEAR(SurfaceArea(mesh) / SurfaceArea(input), 1, 0.03);
}

TEST(RemeshTest, MakesASmallManifoldOfGarbage) {
  for (int seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE(seed);
    const absl::StatusOr<CleanMesh> input = Garbage(seed);
    if (!input.ok()) continue;
    const Mesh mesh = Remesh(input->mesh(), 100);
    ASSERT_TRUE(ValidateMesh(mesh).ok());
    EXPECT_LE(mesh.vertices.cols(), 200);
    for (const Edge& edge : FindEdges(mesh.faces)) ASSERT_LE(edge.facets.size(), 2);
    for (const Face& face : mesh.faces) ASSERT_GT(AreaNormal(face, mesh.vertices).norm(), 0);
  }
}

TEST(RemeshTest, DoesNotDependOnPoseOrUnit) {
  const Eigen::Affine3d motion = Eigen::Translation3d(3, -70, 11) *
                                 Eigen::AngleAxisd(1, Eigen::Vector3d(1, 2, 3).normalized()) *
                                 Eigen::Scaling(0.0254);
  for (const ShapeKind kind : {ShapeKind::kSheet, ShapeKind::kHalfCylinder, ShapeKind::kSphere}) {
    const Mesh input = CleanShape(kind);
    const Mesh mesh = Remesh(input, 300);
    const Mesh moved = Remesh({motion * input.vertices, input.faces}, 300);
    ASSERT_EQ(moved.faces, mesh.faces);
    EXPECT_TRUE(moved.vertices.isApprox(motion * mesh.vertices, 1e-12));
    EXPECT_EQ(Remesh(moved, 100).faces, Remesh(mesh, 100).faces);
  }
}

}  // namespace
}  // namespace lamina::test_meshes
