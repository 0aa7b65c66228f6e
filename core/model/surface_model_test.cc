#include "lamina/core/model/surface_model.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "lamina/core/synth/shapes.h"

namespace lamina {
namespace {

using synth::ShapeKind;
using testing::HasSubstr;

absl::StatusOr<SurfaceModel> ModelOf(ShapeKind kind, const ModelOptions& options,
                                     int vertices = 0) {
  return BuildSurfaceModel(CleanMesh::Create(synth::MakeShape(kind, vertices).mesh).value(),
                           options);
}

// Of a bend with curvature 1.
double BendingEnergy(const SurfaceModel& model) {
  const Positions controls = model.fine[0].ControlsOf(model.rest);
  double energy = 0;
  for (const auto& [row, column, value] : model.fine[0].bending) {
    energy +=
        (row == column ? 1 : 2) * value * std::pow(controls(0, row) * controls(0, column), 2) / 4;
  }
  return energy;
}

TEST(SurfaceModelTest, BendingCostsTheSameForAnyDensityAndRegularizer) {
  for (const RegularizerKind kind : {RegularizerKind::kPlanar, RegularizerKind::kNonPlanar}) {
    for (const int vertices : {60, 300}) {
      const ModelOptions options{.regularizer = kind, .control_placement = ControlPlacement::kAll};
      EXPECT_NEAR(BendingEnergy(ModelOf(ShapeKind::kSheet, options, vertices).value()), 1, 0.35);
    }
  }
}

TEST(SurfaceModelTest, EvenControlVerticesLeaveNoGaps) {
  const SurfaceModel model = ModelOf(ShapeKind::kSphere, {.control_count = 25}).value();
  ASSERT_EQ(model.fine[0].size(), 25);
  const Positions controls = model.fine[0].ControlsOf(model.rest);
  for (const auto& vertex : model.rest.colwise()) {
    // Each of 25 stands for a square of side 0.2.
    EXPECT_LT((controls.colwise() - vertex).colwise().norm().minCoeff(), 0.2);
  }
}

TEST(SurfaceModelTest, EvenControlVerticesDoNotMissASingleBump) {
  Mesh plate = synth::MakeShape(ShapeKind::kSheet, 500).mesh;
  plate.vertices(2, 251) = 30;
  const SurfaceModel model =
      BuildSurfaceModel(CleanMesh::Create(plate).value(), {.control_count = 80}).value();
  ASSERT_FALSE(model.planar);
  for (const Level* level : {&model.coarse, &model.fine[0]}) {
    Positions vertices;
    level->Expand(level->ControlsOf(model.rest), vertices);
    EXPECT_TRUE(vertices.isApprox(model.rest, 1e-4F));
  }
}

TEST(SurfaceModelTest, RandomControlVerticesFollowTheSeed) {
  const auto drawn = [](uint64_t seed) {
    return ModelOf(
               ShapeKind::kSheet,
               {.control_placement = ControlPlacement::kRandom, .control_count = 20, .seed = seed})
        .value()
        .fine[0]
        .controls;
  };
  EXPECT_EQ(drawn(1), drawn(1));
  EXPECT_NE(drawn(1), drawn(2));
}

TEST(SurfaceModelTest, AllVerticesOfASheetAreSolvedInABand) {
  const SurfaceModel model = ModelOf(ShapeKind::kSheet, {}).value();
  EXPECT_TRUE(model.planar);
  EXPECT_TRUE(model.fine[0].is_identity());
  EXPECT_LT(model.fine[0].bandwidth, model.fine[0].size() / 4);
}

TEST(SurfaceModelTest, TheWorkingLevelsDoNotDependOnTheMeshAndGiveBackItsRestShape) {
  for (const ShapeKind kind : {ShapeKind::kSheet, ShapeKind::kDome, ShapeKind::kSheetWithHoles}) {
    for (const int vertices : {150, 3000}) {
      const SurfaceModel model = ModelOf(kind, {}, vertices).value();
      ASSERT_EQ(model.fine.size(), 3);
      EXPECT_NEAR(model.fine.front().size(), 100, 15);
      EXPECT_NEAR(model.fine.back().size(), 620, 60);
      for (const Level* level : {&model.coarse, &model.fine[0], &model.fine[1], &model.fine[2]}) {
        Positions expanded;
        level->Expand(level->ControlsOf(model.rest), expanded);
        EXPECT_TRUE(expanded.isApprox(model.rest, 1e-3F));
      }
      EXPECT_LT(model.fine.back().bandwidth, 90);
    }
  }
}

TEST(SurfaceModelTest, TheLatticeStopsGrowingWithTheMesh) {
  const SurfaceModel model = ModelOf(ShapeKind::kSheet, {.control_count = 80}, 1500).value();
  EXPECT_LE(model.fine[0].lattice.vertices.size(), 320);
  Positions vertices;
  model.fine[0].Expand(model.fine[0].ControlsOf(model.rest), vertices);
  EXPECT_TRUE(vertices.isApprox(model.rest, 1e-4F));
}

TEST(SurfaceModelTest, RefusesControlVerticesThatCannotWork) {
  const auto error = [](ShapeKind kind, std::vector<int> vertices) {
    return ModelOf(kind, {.control_placement = ControlPlacement::kGiven,
                          .control_vertices = std::move(vertices)})
        .status()
        .ToString();
  };
  EXPECT_EQ(error(ShapeKind::kSheet, {0, 5, 98}), "OK");
  EXPECT_THAT(error(ShapeKind::kSheet, {0, 1, 2}), HasSubstr("lie on a line"));
  EXPECT_THAT(error(ShapeKind::kDome, {0, 5, 98}), HasSubstr("lie in a plane"));
  EXPECT_THAT(error(ShapeKind::kSheet, {0, 5, 99}), HasSubstr("is 99, but must be from 0 to 98"));
  EXPECT_THAT(error(ShapeKind::kSheet, {0, 5, 5, 98}), HasSubstr("twice"));
  EXPECT_THAT(ModelOf(ShapeKind::kSheet, {.sigma = 0}).status().ToString(),
              HasSubstr("model.sigma is 0, but must be from 0.05 to 20"));
}

}  // namespace
}  // namespace lamina
