#include "lamina/core/geometry/surface_locator.h"

#include <gtest/gtest.h>

#include "lamina/core/synth/shapes.h"

namespace lamina {
namespace {

TEST(SurfaceLocatorTest, FindsAPointOfEveryFacet) {
  for (const auto kind : {synth::ShapeKind::kIrregularSheet, synth::ShapeKind::kSphere}) {
    const Mesh mesh = synth::MakeShape(kind).mesh;
    const SurfaceLocator locator(mesh);
    for (int facet = 0; facet < std::ssize(mesh.faces); ++facet) {
      const SurfacePoint point{facet, {0.7, 0.1, 0.2}};
      const Eigen::Vector3d lift = 0.05 * AreaNormal(mesh.faces[facet], mesh.vertices).normalized();
      const SurfacePoint found = locator.Locate(PositionOf(point, mesh.faces, mesh.vertices) + lift)
                                     .value_or(SurfacePoint{.facet = -1});
      ASSERT_EQ(found.facet, facet);
      EXPECT_TRUE(found.barycentric.isApprox(point.barycentric, 1e-9));
    }
  }
}

TEST(SurfaceLocatorTest, ReachesFurtherThanTheEdgesOfADenseMesh) {
  constexpr int kCells = 200;  // A quarter of an edge is 0.00125.
  Mesh mesh{Points(3, (kCells + 1) * (kCells + 1)), {}};
  for (int node = 0; node < mesh.vertices.cols(); ++node) {
    const int column = node % (kCells + 1);
    const int row = node / (kCells + 1);
    mesh.vertices.col(node) = Eigen::Vector3d(column, row, 0) / kCells;
    if (column == kCells || row == kCells) continue;
    mesh.faces.push_back({node, node + 1, node + kCells + 2});
    mesh.faces.push_back({node, node + kCells + 2, node + kCells + 1});
  }
  const SurfaceLocator locator(mesh);
  for (const Eigen::Vector3d& position : {Eigen::Vector3d(0.3, 0.7, 0.0019),
                                          {0.3, 0.7, -0.0019},
                                          {-0.0019, 0.501, 0},
                                          {0.501, 1.0019, 0}}) {
    const std::optional<SurfacePoint> found = locator.Locate(position);
    ASSERT_TRUE(found);
    const Eigen::Vector3d foot =
        PositionOf(found.value_or(SurfacePoint{}), mesh.faces, mesh.vertices);
    EXPECT_LT((foot - position).head<2>().norm(), 1e-9);
  }
  EXPECT_FALSE(locator.Locate({0.3, 0.7, 0.0021}));
}

TEST(SurfaceLocatorTest, FindsNothingOffTheSurface) {
  const SurfaceLocator locator(synth::MakeShape(synth::ShapeKind::kSphere).mesh);
  EXPECT_FALSE(locator.Locate({0, 0, 0}));
  EXPECT_FALSE(locator.Locate({1e30, 0, 0}));
  EXPECT_FALSE(locator.Locate({NAN, 0, 0}));
}

}  // namespace
}  // namespace lamina
