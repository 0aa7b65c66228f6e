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

TEST(SurfaceLocatorTest, FindsNothingOffTheSurface) {
  const SurfaceLocator locator(synth::MakeShape(synth::ShapeKind::kSphere).mesh);
  EXPECT_FALSE(locator.Locate({0, 0, 0}));
  EXPECT_FALSE(locator.Locate({1e30, 0, 0}));
  EXPECT_FALSE(locator.Locate({NAN, 0, 0}));
}

}  // namespace
}  // namespace lamina
