#include "lamina/core/solve/objective.h"

#include <gtest/gtest.h>

#include "lamina/core/solve/testing.h"
#include "lamina/core/synth/random.h"

namespace lamina {
namespace {

// The parameter is the mesh's size: all vertices in a band, a dense P, and a sampled lattice.
class ObjectiveTest : public testing::TestWithParam<int> {
 protected:
  Positions Direction() {
    return Positions::NullaryExpr(3, level_.size(),
                                  [&] { return static_cast<float>(random_.Normal()); });
  }

  Positions GradientAt(const Positions& controls) {
    Positions gradient;
    objective_.Cost(controls);
    objective_.Linearize(gradient);
    return gradient;
  }

  void ExpectGradientMatchesDifferences(const Weights& weights) {
    objective_.Reset(scene_.model, level_, scene_.observations, scene_.surroundings);
    objective_.BendFrom(0.02F * Direction());
    objective_.weights = weights;
    const Positions controls = level_.ControlsOf(scene_.truth) + 0.01F * Direction();
    const Positions gradient = GradientAt(controls);
    ASSERT_GT(gradient.norm(), 0);
    for (int trial = 0; trial < 4; ++trial) {
      const Positions step = 1e-3F * (Direction().normalized() + gradient.normalized());
      const double difference =
          (objective_.Cost(controls + step) - objective_.Cost(controls - step)) / 2;
      EXPECT_NEAR(2 * gradient.cwiseProduct(step).sum() / difference, 1, 0.02);
    }
  }

  SolverScene scene_{{.vertex_count = GetParam(), .deformation = synth::Deformation::kRigid},
                     {.control_count = GetParam() == 99 ? 0 : 21},
                     {.inliers = 150, .noise_px = 0}};
  const Level& level_ = scene_.model.fine;
  Objective objective_;
  synth::Random random_{1};
};

INSTANTIATE_TEST_SUITE_P(Levels, ObjectiveTest, testing::Values(99, 120, 600));

TEST_P(ObjectiveTest, GradientOfReprojection) {
  ExpectGradientMatchesDifferences({});
  ExpectGradientMatchesDifferences({.data = 0.5, .robust_scale = 10});
  ExpectGradientMatchesDifferences({.algebraic = true});
}

TEST_P(ObjectiveTest, GradientOfBending) {
  ExpectGradientMatchesDifferences({.data = 0, .bending = 3});
  ExpectGradientMatchesDifferences(
      {.data = 0, .bending = 3, .bending_scale = 0.3F, .spare_trend = true});
}

TEST_P(ObjectiveTest, GradientOfLinks) {
  ExpectGradientMatchesDifferences({.data = 0, .stretch = 100, .shrink = 30});
  ExpectGradientMatchesDifferences(
      {.data = 0, .stretch = 100, .shrink = 30, .yield_strain = 0.02F});
  ExpectGradientMatchesDifferences({.data = 0, .stretch = 100, .slack = 5});
}

TEST_P(ObjectiveTest, GradientOfObstaclesAndTrajectory) {
  const Eigen::Vector3d center = scene_.truth.rowwise().mean().cast<double>();
  for (const Obstacle& obstacle : std::vector<Obstacle>{
           PlaneObstacle{center, {1, 0, 1}},
           SphereObstacle{center + Eigen::Vector3d(0, 0, 0.3), 0.5},
           CylinderObstacle{center + Eigen::Vector3d(0, 0, 0.3), {1, 2, 0}, 0.4}}) {
    scene_.surroundings = {.barriers = {Barrier(obstacle, 1)}, .trajectory = std::nullopt};
    ExpectGradientMatchesDifferences({.data = 0, .obstacle = 10});
  }
  scene_.surroundings = {.barriers = {}, .trajectory = Line{center * 1.01, {0.6, 0, 0.8}}};
  ExpectGradientMatchesDifferences({.data = 0, .trajectory = 10});
}

// Where all residuals vanish, the Gauss-Newton matrix is the derivative of the gradient. This holds
// the vectorised projection and factorisation to plain differences.
TEST_P(ObjectiveTest, MatrixIsTheDerivativeOfTheGradient) {
  const Positions controls = level_.ControlsOf(scene_.truth);
  const Line through_center{(controls * level_.center_weights).cast<double>(), {0.6, 0, 0.8}};
  for (const std::optional<Line>& line : {std::optional<Line>(), std::optional(through_center)}) {
    scene_.surroundings.trajectory = line;
    objective_.Reset(scene_.model, level_, scene_.observations, scene_.surroundings);
    objective_.weights = {
        .data = 0.01F, .bending = 1, .stretch = 1e4, .shrink = 1e4, .trajectory = 1e5};
    const Positions step = 5e-4F * Direction();
    Positions change = (GradientAt(controls + step) - GradientAt(controls - step)) / 2;
    GradientAt(controls);
    ASSERT_TRUE(objective_.Factor(0));
    objective_.Solve(change);
    EXPECT_LT((change - step).norm(), 0.02 * step.norm());
  }
}

}  // namespace
}  // namespace lamina
