#include "lamina/core/geometry/clean_mesh.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <Eigen/Geometry>

namespace lamina {
namespace {

using testing::HasSubstr;

Mesh MeshOf(const std::vector<Eigen::Vector3d>& vertices, std::vector<Face> faces) {
  Mesh mesh{Points(3, vertices.size()), std::move(faces)};
  for (size_t i = 0; i < vertices.size(); ++i) mesh.vertices.col(i) = vertices[i];
  return mesh;
}

// A square cut along its diagonal, with an unused vertex, an empty face, a repeated one and mixed
// winding.
Mesh UntidySquare() {
  return MeshOf({{5, 5, 2}, {0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 0, 0}, {1, 1, 1e-7}, {0, 1, 0}},
                {{1, 4, 2}, {1, 2, 3}, {5, 4, 6}, {3, 1, 2}});
}

TEST(CleanMeshTest, WeldsDropsAndWinds) {
  const CleanMesh clean = CleanMesh::Create(UntidySquare()).value();
  const Mesh& mesh = clean.mesh();
  ASSERT_EQ(mesh.vertices.cols(), 4);
  ASSERT_EQ(mesh.faces.size(), 2);
  EXPECT_GT(AreaNormal(mesh.faces[0], mesh.vertices).dot(AreaNormal(mesh.faces[1], mesh.vertices)),
            0);
  EXPECT_EQ(clean.VertexFromInput(1), clean.VertexFromInput(4));
  EXPECT_FALSE(clean.VertexFromInput(0));
  EXPECT_FALSE(clean.PointFromInput({.facet = 0}));
}

TEST(CleanMeshTest, KeepsPointsInTheirPlace) {
  const Mesh input = UntidySquare();
  const CleanMesh clean = CleanMesh::Create(input).value();
  for (const int facet : {1, 2, 3}) {
    const SurfacePoint point{facet, {0.6, 0.3, 0.1}};
    const SurfacePoint moved = clean.PointFromInput(point).value_or(SurfacePoint());
    EXPECT_TRUE(PositionOf(moved, clean.mesh().faces, clean.mesh().vertices)
                    .isApprox(PositionOf(point, input.faces, input.vertices), 1e-6));
  }
}

TEST(CleanMeshTest, GivesBackEveryInputVertexInOrder) {
  const Mesh input = UntidySquare();
  const CleanMesh clean = CleanMesh::Create(input).value();
  const Eigen::Isometry3d motion =
      Eigen::Translation3d(1, 2, 3) * Eigen::AngleAxisd(1, Eigen::Vector3d(1, 2, 2) / 3);
  EXPECT_TRUE(
      clean.InputVertices(motion * clean.mesh().vertices).isApprox(motion * input.vertices, 1e-6));
}

TEST(CleanMeshTest, NamesWhatItCannotUse) {
  const auto error = [](std::vector<Face> faces, double last_x = 5) {
    return CleanMesh::Create(
               MeshOf({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {last_x, 5, 5}},
                      std::move(faces)))
        .status()
        .ToString();
  };
  EXPECT_THAT(error({{0, 1, 2}, {0, 1, 3}, {0, 1, 4}}),
              HasSubstr("non-manifold: the edge between vertices 0 and 1"));
  EXPECT_THAT(error({{0, 1, 2}, {3, 4, 5}}), HasSubstr("2 components"));
  EXPECT_THAT(error({{0, 2, 3}}), HasSubstr("no face of the mesh has an area"));
  EXPECT_THAT(error({{0, 1, 6}}), HasSubstr("face 0 names vertex 6"));
  EXPECT_THAT(error({{0, 1, 2}}, NAN), HasSubstr("vertex 5 has a coordinate that is not finite"));
  EXPECT_THAT(error({}), HasSubstr("no faces"));
}

}  // namespace
}  // namespace lamina
