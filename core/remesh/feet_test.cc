#include "lamina/core/remesh/feet.h"

#include <gtest/gtest.h>

#include <utility>

#include "lamina/core/remesh/remesh.h"
#include "lamina/core/remesh/testing.h"
#include "lamina/core/synth/shapes.h"

namespace lamina::test_meshes {
namespace {

Mesh Rewound(Mesh mesh) {
  for (Face& face : mesh.faces) std::swap(face[1], face[2]);
  return mesh;
}

// Every foot gives its vertex back, and is within `height` and `overhang` of its facet.
void ExpectCarried(const Mesh& source, const Mesh& target, double height, double overhang) {
  const std::vector<Foot> feet = FindFeet(source, target);
  ASSERT_EQ(std::ssize(feet), source.vertices.cols());
  for (int vertex = 0; vertex < std::ssize(feet); ++vertex) {
    const Foot& foot = feet[vertex];
    const Eigen::Vector3d position =
        PositionOf(foot.point, target.faces, target.vertices) +
        foot.height * AreaNormal(target.faces[foot.point.facet], target.vertices).normalized();
    ASSERT_LT((position - source.vertices.col(vertex)).norm(), 1e-9);
    ASSERT_LE(std::abs(foot.height), height);
    ASSERT_GE(foot.point.barycentric.minCoeff(), -overhang);
  }
}

// `side` is positive on one layer, negative on the other, and zero where they meet.
void ExpectOwnLayers(const Mesh& source, const Mesh& target,
                     const std::function<double(const Eigen::Vector3d&)>& side) {
  const std::vector<Foot> feet = FindFeet(source, target);
  for (int vertex = 0; vertex < std::ssize(feet); ++vertex) {
    const Eigen::Vector3d center =
        PositionOf({.facet = feet[vertex].point.facet}, target.faces, target.vertices);
    ASSERT_GE(side(center) * side(source.vertices.col(vertex)), 0) << "vertex " << vertex;
  }
}

TEST(FeetTest, CarriesBothWaysBetweenFineAndCoarse) {
  for (const auto kind :
       {synth::ShapeKind::kSheetWithHoles, synth::ShapeKind::kSphere, synth::ShapeKind::kSail}) {
    const Mesh fine = CleanMesh::Create(synth::MakeShape(kind, 500).mesh)->mesh();
    const Mesh coarse = Remesh(fine, 100);
    ExpectCarried(fine, coarse, 2, 0.6);
    ExpectCarried(fine, Rewound(coarse), 2, 0.6);
    ExpectCarried(coarse, fine, 1e-4, 1e-4);
  }
}

TEST(FeetTest, ExtrapolatesPastABorder) {
  ExpectCarried(Grid(11, 11, Flat(1.1, 1.1)), Grid(2, 2, Flat(1, 1)), 1e-12, 0.41);
}

TEST(FeetTest, CarriesANoisyScan) {
  const Mesh scan = Scan(60);
  ExpectCarried(scan, Remesh(scan, 100), 0.04, 0.6);
}

TEST(FeetTest, CarriesAMoebiusBand) {
  ExpectCarried(MoebiusBand(60, 5), MoebiusBand(21, 2), 0.03, 0.2);
}

TEST(FeetTest, KeepsApartLayersThatAreCloserThanTheMeshesAgree) {
  // The bend puts a coarse mesh's chords further from their own layer than the other layer is.
  const auto bend = [](double x) { return 0.5 * x * x; };
  const auto folded = [&](int columns, int rows) {
    return Grid(columns, rows, [&](double a, double b) {
      const double along = 2 * a - 1;
      return Eigen::Vector3d(std::abs(along), b, bend(along) + 0.002 * along);
    });
  };
  for (const auto& [source, target] :
       {std::pair{folded(60, 20), folded(8, 4)}, std::pair{folded(8, 4), folded(60, 20)}}) {
    const Points source_normals = VertexNormals(source.faces, source.vertices);
    const std::vector<Foot> feet = FindFeet(source, target);
    const double winding = AreaNormal(source.faces[0], source.vertices).z() *
                           AreaNormal(target.faces[0], target.vertices).z();
    for (int vertex = 0; vertex < std::ssize(feet); ++vertex) {
      if (source.vertices(0, vertex) < 1e-9) continue;
      const Face& face = target.faces[feet[vertex].point.facet];
      ASSERT_GT(winding * AreaNormal(face, target.vertices).dot(source_normals.col(vertex)), 0);
    }
  }
}

TEST(FeetTest, RoundsATightFold) {
  const auto side = [](const Eigen::Vector3d& point) { return point.x() > 0.1 ? point.z() : 0; };
  const Mesh fine = Hairpin(200, 10, 0.01);
  const Mesh coarse = Remesh(fine, 100);
  ExpectOwnLayers(fine, coarse, side);
  ExpectOwnLayers(fine, Rewound(coarse), side);
  ExpectOwnLayers(Hairpin(9, 4, 0.01), fine, side);
}

TEST(FeetTest, KeepsApartTheSidesOfASlit) {
  const auto side = [](const Eigen::Vector3d& point) {
    return point.x() > 0.31 ? point.y() - 0.5 : 0;
  };
  const Mesh fine = SlitSheet(15);
  const Mesh coarse = Remesh(fine, 100);
  ExpectOwnLayers(fine, coarse, side);
  ExpectOwnLayers(coarse, fine, side);
}

TEST(FeetTest, GivesBackEveryVertexOfGarbage) {
  for (int seed = 0; seed < 10; ++seed) {
    const absl::StatusOr<CleanMesh> input = Garbage(seed);
    if (input.ok()) ExpectCarried(input->mesh(), Remesh(input->mesh(), 100), INFINITY, INFINITY);
  }
}

}  // namespace
}  // namespace lamina::test_meshes
