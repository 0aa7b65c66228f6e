#include "lamina/core/synth/deformation.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "lamina/core/synth/scene.h"

namespace lamina::synth {
namespace {

double QuantileOf(std::vector<double> values, double share) {
  std::sort(values.begin(), values.end());
  return values[static_cast<size_t>(share * (values.size() - 1))];
}

// Simulated once for the tests that share it.
const Scene& DenseCloth() {
  static const Scene kScene({.vertex_count = 3000, .deformation = Deformation::kDrape, .seed = 2});
  return kScene;
}

void ExpectSameSurface(const Scene& dense, const Scene& corners) {
  ASSERT_EQ(corners.mesh().vertices.cols(), 4);
  for (int corner = 0; corner < 4; ++corner) {
    const Points offsets = dense.mesh().vertices.colwise() - corners.mesh().vertices.col(corner);
    int twin = 0;
    ASSERT_EQ(offsets.colwise().norm().minCoeff(&twin), 0);
    for (const double frame : {500.0, 0.0, -40.5, 17.25}) {
      EXPECT_LT((dense.Truth(frame).col(twin) - corners.Truth(frame).col(corner)).norm(), 1e-9);
    }
  }
}

TEST(Creases, JoinFourFlatPanelsWithoutStretchingThem) {
  const Shape shape = MakeShape(ShapeKind::kSheet, 3000);
  const Mesh& rest = shape.mesh;
  const std::vector<Edge> edges = FindEdges(rest.faces);
  for (int seed = 0; seed < 8; ++seed) {
    SCOPED_TRACE(seed);
    const Points folded = Deform(shape, Deformation::kCreases, 0.4 * seed, seed);
    const auto ratio = [&](int a, int b) {
      return (folded.col(a) - folded.col(b)).norm() /
             (rest.vertices.col(a) - rest.vertices.col(b)).norm();
    };
    // A chord across a crease of 60° is shorter by 1 - cos 30° at most.
    for (const Edge& edge : edges) {
      ASSERT_LT(ratio(edge.vertices[0], edge.vertices[1]), 1 + 1e-9);
      ASSERT_GT(ratio(edge.vertices[0], edge.vertices[1]), 0.866);
    }
    std::vector<Eigen::Vector3d> panels;
    int whole_faces = 0;
    for (const Face& face : rest.faces) {
      const auto [a, b, c] = face;
      if (std::min({ratio(a, b), ratio(b, c), ratio(c, a)}) < 1 - 1e-12) continue;
      ++whole_faces;
      const Eigen::Vector3d normal = AreaNormal(face, folded).normalized();
      const auto is_parallel = [&](const Eigen::Vector3d& panel) {
        return (panel - normal).norm() < 1e-4;
      };
      if (std::none_of(panels.begin(), panels.end(), is_parallel)) panels.push_back(normal);
    }
    EXPECT_EQ(panels.size(), 4);
    EXPECT_GT(whole_faces, 0.9 * rest.faces.size());
  }
}

TEST(Creases, OpenAndCloseSmoothlyAndScaleWithStrength) {
  const Shape shape = MakeShape(ShapeKind::kSheet);
  const auto at = MakeDeformer(shape, Deformation::kCreases, 1);
  for (int frame = -30; frame < 90; ++frame) {
    const double seconds = frame / kFramesPerSecond;
    EXPECT_LT(RmsError(at(seconds - 0.03) + at(seconds + 0.03), 2 * at(seconds)), 0.3);
  }
  EXPECT_GT(RmsError(at(0), at(1)), 3);
  EXPECT_GT(RmsError(at(0), Deform(shape, Deformation::kCreases, 0, 2)), 3);
  EXPECT_LT(RmsError(Deform(shape, Deformation::kCreases, 0, 1, 0), shape.mesh.vertices), 1e-9);
}

TEST(Creases, AreTheSameSurfaceOnEveryMesh) {
  const auto meshed = [](int count) {
    return Scene({.vertex_count = count, .deformation = Deformation::kCreases, .seed = 2});
  };
  ExpectSameSurface(meshed(3000), meshed(4));
}

TEST(Drape, KeepsItsThreadsLengthsWhileItShears) {
  const Mesh& rest = DenseCloth().mesh();
  std::vector<double> strains;
  std::vector<double> shears;
  for (int frame = 0; frame < 120; frame += 12) {
    const Points cloth = DenseCloth().Truth(frame);
    // Every other face has its right angle at its first corner.
    for (size_t facet = 0; facet < rest.faces.size(); facet += 2) {
      const Face& face = rest.faces[facet];
      const auto thread = [&](int corner) -> Eigen::Vector3d {
        return (cloth.col(face[corner]) - cloth.col(face[0])) /
               (rest.vertices.col(face[corner]) - rest.vertices.col(face[0])).norm();
      };
      for (const int corner : {1, 2}) strains.push_back(std::abs(thread(corner).norm() - 1));
      shears.push_back(std::abs(thread(1).dot(thread(2))));
    }
  }
  EXPECT_LT(QuantileOf(strains, 0.95), 0.003);
  EXPECT_LT(QuantileOf(strains, 0.999), 0.02);
  EXPECT_GT(QuantileOf(shears, 0.5), 0.02);
  EXPECT_LT(QuantileOf(shears, 0.999), 0.15);
}

TEST(Drape, StaysClearOfItself) {
  const Points& rest = DenseCloth().mesh().vertices;
  // Plain arithmetic, since Eigen's expressions are slow in tests, which are not optimised.
  const auto distance = [](const Points& points, int a, int b) {
    const double* from = points.data() + 3 * a;
    const double* to = points.data() + 3 * b;
    return std::hypot(to[0] - from[0], to[1] - from[1], to[2] - from[2]);
  };
  double closest = 1e9;
  for (int frame = 0; frame < 120; frame += 20) {
    const Points cloth = DenseCloth().Truth(frame);
    for (int a = 0; a < rest.cols(); a += 7) {
      for (int b = 0; b < a; ++b) {
        const double gap = distance(cloth, a, b);
        if (gap < closest && distance(rest, a, b) > 30) closest = gap;
      }
    }
  }
  EXPECT_GT(closest, 5);
}

TEST(Drape, MovesWithoutJumpsAtAnyTime) {
  const auto at = MakeDeformer(MakeShape(ShapeKind::kSheet), Deformation::kDrape, 1);
  std::vector<double> travels;
  // Quarter frames, through both turns of the recording. Gravity alone would give 0.34 mm.
  constexpr double kStep = 0.25 / kFramesPerSecond;
  for (int step = -60; step < 520; ++step) {
    const Points before = at((step - 1) * kStep);
    const Points now = at(step * kStep);
    travels.push_back(4 * RmsError(before, now));
    EXPECT_LT(RmsError(before + at((step + 1) * kStep), 2 * now), 0.45) << step;
  }
  EXPECT_GT(QuantileOf(travels, 0.5), 1);
  EXPECT_LT(QuantileOf(travels, 1), 10);
}

TEST(Drape, IsTheSameSurfaceOnEveryMeshAndDependsOnItsSeedAlone) {
  const auto corners = [](uint64_t seed) {
    return Scene({.vertex_count = 4, .deformation = Deformation::kDrape, .seed = seed});
  };
  const Scene scene = corners(2);
  ExpectSameSurface(DenseCloth(), scene);
  EXPECT_EQ(scene.Truth(33.5), corners(2).Truth(33.5));
  const auto span = [](const Points& points) { return (points.col(0) - points.col(3)).norm(); };
  EXPECT_GT(std::abs(span(scene.Truth(0)) - span(corners(3).Truth(0))), 0.01);
}

TEST(Deformations, ThatNeedAFlatShapeBendACurvedOne) {
  const Shape dome = MakeShape(ShapeKind::kDome, 50);
  for (const Deformation deformation : {Deformation::kCreases, Deformation::kDrape}) {
    EXPECT_EQ(Deform(dome, deformation, 0.7, 2), Deform(dome, Deformation::kBend, 0.7, 2));
  }
}

}  // namespace
}  // namespace lamina::synth
