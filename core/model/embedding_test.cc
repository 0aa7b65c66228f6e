#include "lamina/core/model/embedding.h"

#include <gtest/gtest.h>

#include "lamina/core/geometry/clean_mesh.h"
#include "lamina/core/remesh/remesh.h"
#include "lamina/core/synth/shapes.h"

namespace lamina {
namespace {

// In the model's unit.
Mesh UnitMeshOf(synth::ShapeKind kind, int vertex_count) {
  Mesh mesh = CleanMesh::Create(synth::MakeShape(kind, vertex_count).mesh).value().mesh();
  mesh.vertices /= std::sqrt(SurfaceArea(mesh));
  return mesh;
}

TEST(EmbeddingTest, GivesBackEveryPointOfTheGuestInAnyPose) {
  const Eigen::Isometry3f pose =
      Eigen::Translation3f(1, 2, 3) * Eigen::AngleAxisf(2, Eigen::Vector3f(1, 2, 2) / 3);
  for (const auto kind :
       {synth::ShapeKind::kSheetWithHoles, synth::ShapeKind::kSphere, synth::ShapeKind::kCloth}) {
    const Mesh guest = UnitMeshOf(kind, 1000);
    const Mesh host = Remesh(guest, 150);
    const Embedding embedding(guest, host);
    const Positions rest = guest.vertices.cast<float>();
    const Positions moved = pose * host.vertices.cast<float>();
    EXPECT_LT((embedding.Carry(moved) - pose * rest).cwiseAbs().maxCoeff(), 1e-4);
    for (const Face& face : guest.faces) {
      const Eigen::Vector3f barycentric(0.2F, 0.5F, 0.3F);
      const Eigen::Vector3f position = PositionOn(face, barycentric, 0, rest);
      const MeshPoint found = embedding.Find(face, barycentric, position);
      ASSERT_LT((PositionOf(found, host.faces, moved) - pose * position).norm(), 1e-4);
      ASSERT_GT(found.barycentric.minCoeff(), -1);
    }
  }
}

TEST(EmbeddingTest, CarriesABendMoreCloselyThanFlatFacetsWould) {
  const auto rolled = [](const Points& flat) {
    Positions points = flat.cast<float>();
    points.row(2) = (2 * points.row(0).array()).cos() / 2;
    points.row(0) = (2 * points.row(0).array()).sin() / 2;
    return points;
  };
  const Mesh guest = UnitMeshOf(synth::ShapeKind::kSheet, 1000);
  const Mesh host = UnitMeshOf(synth::ShapeKind::kSheet, 99);
  const std::vector<MeshPoint> feet = FeetOn(guest, host);
  const Positions truth = rolled(guest.vertices);
  const Positions bent = rolled(host.vertices);
  Positions faceted = truth;
  for (int i = 0; i < faceted.cols(); ++i) faceted.col(i) = PositionOf(feet[i], host.faces, bent);
  const Positions carried = Embedding(guest, host).Carry(bent);
  EXPECT_LT((carried - truth).norm(), (faceted - truth).norm());
  // At the border the normals are one-sided, and tell less of the bulge.
  const Eigen::VectorXf inner = (guest.vertices.row(0).array().abs() < 0.45).cast<float>();
  EXPECT_LT(((carried - truth) * inner.asDiagonal()).norm(),
            ((faceted - truth) * inner.asDiagonal()).norm() / 10);
}

}  // namespace
}  // namespace lamina
