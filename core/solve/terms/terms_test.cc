// Holds every term in the list, at every stage that it takes part in, to plain differences.
#include <gtest/gtest.h>

#include "lamina/core/solve/objective.h"
#include "lamina/core/solve/testing.h"
#include "lamina/core/synth/random.h"

namespace lamina {
namespace {

// The parameter is the mesh's size: all vertices in a band, a dense P, and a sampled lattice.
class TermsTest : public testing::TestWithParam<int> {
 protected:
  TermsTest() { scene_.options.trajectory.weight = 0.3; }

  Positions Direction() {
    return Positions::NullaryExpr(3, level_.size(),
                                  [&] { return static_cast<float>(random_.Normal()); });
  }

  static Positions GradientAt(Objective& objective, const Positions& controls) {
    Positions gradient;
    objective.Cost(controls);
    objective.Linearize(gradient);
    return gradient;
  }

  void ExpectGradientMatchesDifferences(Objective& objective) {
    const Positions controls = level_.ControlsOf(scene_.truth) + 0.01F * Direction();
    const Positions gradient = GradientAt(objective, controls);
    ASSERT_GT(gradient.norm(), 0);
    for (int trial = 0; trial < 4; ++trial) {
      const Positions step = 5e-4F * (Direction().normalized() + gradient.normalized());
      const double difference =
          (objective.Cost(controls + step) - objective.Cost(controls - step)) / 2;
      EXPECT_NEAR(2 * gradient.cwiseProduct(step).sum() / difference, 1, 0.02);
    }
  }

  SolverScene scene_{{.vertex_count = GetParam(), .deformation = synth::Deformation::kRigid},
                     {.control_count = GetParam() == 99 ? 0 : 21},
                     {.inliers = 150, .noise_px = 0}};
  const Level& level_ = scene_.model.fine;
  synth::Random random_{1};
};

INSTANTIATE_TEST_SUITE_P(Levels, TermsTest, testing::Values(99, 120, 600));

TEST_P(TermsTest, EveryGradientIsTheDerivativeOfItsCost) {
  const Eigen::Vector3d center = scene_.truth.rowwise().mean().cast<double>();
  const Eigen::Vector3d behind = center + Eigen::Vector3d(0, 0, 0.3);
  scene_.surroundings = {.barriers = {Barrier(PlaneObstacle{center, {1, 0, 1}}, 1),
                                      Barrier(SphereObstacle{behind, 0.5}, 1),
                                      Barrier(CylinderObstacle{behind, {1, 2, 0}, 0.4}, 1)},
                         .trajectory = Line{center * 1.01, {0.6, 0, 0.8}}};
  Positions previous;
  level_.Expand(level_.ControlsOf(scene_.truth) + 0.02F * Direction(), previous);
  for (std::unique_ptr<Term>& term : MakeTerms()) {
    const Term& named = *term;
    SCOPED_TRACE(typeid(named).name());
    std::vector<std::unique_ptr<Term>> alone;
    alone.push_back(std::move(term));
    Objective objective(std::move(alone));
    int checked = 0;
    for (const bool stretchable : {false, true}) {
      scene_.options.material.stretchable = stretchable;
      for (int stage = 0; stage <= static_cast<int>(Stage::kFinal); ++stage) {
        SCOPED_TRACE(stage);
        objective.Reset(scene_.problem, level_, scene_.observations, &previous);
        if (!objective.Configure(
                {.stage = static_cast<Stage>(stage), .noise = 1.5, .allowed_strain = 0.05F})) {
          continue;
        }
        ExpectGradientMatchesDifferences(objective);
        ++checked;
      }
    }
    EXPECT_GT(checked, 0) << "this scene must make every term take part";
  }
}

// Where all residuals vanish, the Gauss-Newton matrix is the derivative of the gradient. This holds
// every term's blocks, and the vectorised projection and factorisation, to plain differences.
TEST_P(TermsTest, MatrixIsTheDerivativeOfTheGradient) {
  const Positions controls = level_.ControlsOf(scene_.truth);
  const Line through_center{(controls * level_.center_weights).cast<double>(), {0.6, 0, 0.8}};
  scene_.options.material = {.stretchable = true, .stretch_weight = 0.15};
  // The matrix leaves the trend out on purpose.
  scene_.model.fine.trend.resize(0, level_.size());
  Objective objective;
  for (const std::optional<Line>& line : {std::optional<Line>(), std::optional(through_center)}) {
    scene_.surroundings.trajectory = line;
    for (const CostSettings& settings :
         {CostSettings{.noise = 10, .bending = 0.03F},
          CostSettings{.stage = Stage::kPaper, .bending = 0.02F, .unit = 0.002F}}) {
      objective.Reset(scene_.problem, level_, scene_.observations);
      objective.Configure(settings);
      const Positions step = 5e-4F * Direction();
      Positions change =
          (GradientAt(objective, controls + step) - GradientAt(objective, controls - step)) / 2;
      GradientAt(objective, controls);
      ASSERT_TRUE(objective.Factor(0));
      objective.Solve(change);
      EXPECT_LT((change - step).norm(), 0.02 * step.norm());
    }
  }
}

}  // namespace
}  // namespace lamina
