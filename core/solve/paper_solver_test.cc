#include "lamina/core/solve/paper_solver.h"

#include <gtest/gtest.h>

#include "lamina/core/solve/linear_solve.h"
#include "lamina/core/solve/testing.h"

namespace lamina {
namespace {

Positions LinearSolution(const SolverScene& scene) {
  Objective objective;
  objective.Reset(scene.problem, scene.model.fine[0], {scene.observations});
  Positions vertices;
  scene.model.fine[0].Expand(SolveLinear(objective, scene.model.paper_bending_scale)
                                 .value_or(Positions::Zero(3, scene.model.fine[0].size())),
                             vertices);
  return vertices;
}

TEST(PaperSolverTest, TheLinearSolutionOfARigidMotionHasTheRightScaleAndSign) {
  for (const auto shape : {synth::ShapeKind::kSheet, synth::ShapeKind::kDome}) {
    const SolverScene scene({.shape = shape, .deformation = synth::Deformation::kRigid},
                            {.control_count = 25}, {.noise_px = 0});
    EXPECT_LT(scene.ErrorOf(LinearSolution(scene)), 0.5);
  }
}

TEST(PaperSolverTest, RefinementCorrectsTheLinearSolutionsDepth) {
  double linear_error = 0;
  double refined_error = 0;
  for (uint64_t seed = 0; seed < 6; ++seed) {
    const SolverScene scene({.seed = seed}, {.control_count = 49}, {.noise_px = 0.5});
    const Positions linear = LinearSolution(scene);
    EXPECT_LT(ResidualNoise(scene.model, scene.observations, linear), 1);
    const Fit refined = RefinePaper(scene.problem, scene.observations, linear);
    for (const Link& link : scene.model.fine[0].lattice.links) {
      EXPECT_LT((refined.vertices.col(link.from) - refined.vertices.col(link.to)).norm(),
                1.01 * link.length);
    }
    linear_error += scene.ErrorOf(linear);
    refined_error += scene.ErrorOf(refined.vertices);
  }
  EXPECT_LT(refined_error, linear_error / 3);
}

TEST(PaperSolverTest, HalvingRoundsRejectOutliers) {
  SolverScene scene({}, {.control_count = 49}, {.inliers = 300, .outlier_share = 0.3});
  scene.options.method = SolveMethod::kPaper;
  const Fit fit = SolvePaper(scene.problem, scene.observations).value();
  EXPECT_NEAR(fit.inliers.size(), 300, 10);
  EXPECT_LT(scene.ErrorOf(fit.vertices), 8);
}

}  // namespace
}  // namespace lamina
