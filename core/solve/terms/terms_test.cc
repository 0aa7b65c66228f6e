// Holds every term in the list, at every stage that it takes part in, to plain differences.
#include <gtest/gtest.h>

#include <numbers>

#include "lamina/core/solve/minimize.h"
#include "lamina/core/solve/objective.h"
#include "lamina/core/solve/self_contacts.h"
#include "lamina/core/solve/testing.h"
#include "lamina/core/synth/random.h"

namespace lamina {
namespace {

// A shape on a level, with everything around it that a term may need to take part.
class Specimen {
 public:
  Specimen(synth::ShapeKind shape, int vertex_count, int control_count, int level)
      : scene({.shape = shape,
               .vertex_count = vertex_count,
               .deformation = synth::Deformation::kRigid},
              {.control_count = control_count}, {.inliers = 150, .noise_px = 0}),
        level(scene.model.fine[level]),
        controls(this->level.ControlsOf(scene.truth)) {
    scene.options.trajectory.weight = 0.3;
    for (int i = 0; i < 20; ++i) shades.push_back({scene.observations[i].point, {3, -2, 1}, 0.5F});
  }

  Positions Direction() {
    return Positions::NullaryExpr(3, level.size(),
                                  [&] { return static_cast<float>(random_.Normal()); });
  }

  // Rolls one half of a sheet over the other, until they are `gap` apart, or cross if that is less
  // than 0.
  void FoldOver(float gap) {
    constexpr float kRadius = 0.06F;
    const Eigen::Matrix2Xf flat = scene.model.FlatControlsOf(level);
    for (int i = 0; i < controls.cols(); ++i) {
      const float turn = std::clamp(flat(0, i) / kRadius, 0.0F, std::numbers::pi_v<float>);
      const float straight = flat(0, i) - turn * kRadius;
      const float sinking = std::clamp(straight / 0.3F, 0.0F, 1.0F) * (2 * kRadius - gap);
      controls.col(i) << kRadius * std::sin(turn) + straight * std::cos(turn), flat(1, i),
          2 + kRadius * (1 - std::cos(turn)) - sinking;
    }
  }

  void AddSurroundings() {
    const Eigen::Vector3d center = controls.rowwise().mean().cast<double>();
    const Eigen::Vector3d behind = center + Eigen::Vector3d(0, 0, 0.3);
    scene.surroundings = {.barriers = {Barrier(PlaneObstacle{center, {1, 0, 1}}, 1),
                                       Barrier(SphereObstacle{behind, 0.5}, 1),
                                       Barrier(CylinderObstacle{behind, {1, 2, 0}, 0.4}, 1)},
                          .trajectory = Line{center * 1.01, {0.6, 0, 0.8}}};
  }

  SolverScene scene;
  const Level& level;
  Positions controls;
  std::vector<Shade> shades;

 private:
  synth::Random random_{1};
};

Positions GradientAt(Objective& objective, const Positions& controls) {
  Positions gradient;
  objective.Cost(controls);
  objective.Linearize(gradient);
  return gradient;
}

// Returns at how many stages, and for how many materials, the term had a gradient to check.
int CheckGradients(Objective& objective, Specimen& specimen) {
  SolverScene& scene = specimen.scene;
  int checked = 0;
  for (const MaterialOptions& material : {MaterialOptions{}, MaterialOptions{.stretchable = true},
                                          MaterialOptions{.kind = MaterialKind::kCloth}}) {
    scene.options.material = material;
    for (int stage = 0; stage <= static_cast<int>(Stage::kFinal); ++stage) {
      objective.Reset(scene.problem, specimen.level, {scene.observations, {}, specimen.shades},
                      specimen.controls + 0.002F * specimen.Direction());
      if (!objective.Configure(
              {.stage = static_cast<Stage>(stage), .noise = 1.5, .allowed_strain = 0.05F},
              specimen.controls))
        continue;
      const Positions controls = specimen.controls + 0.004F * specimen.Direction();
      const Positions gradient = GradientAt(objective, controls);
      if (gradient.norm() == 0) continue;
      const Positions step = 5e-4F * (specimen.Direction().normalized() + gradient.normalized());
      const double difference =
          (objective.Cost(controls + step) - objective.Cost(controls - step)) / 2;
      EXPECT_NEAR(2 * gradient.cwiseProduct(step).sum() / difference, 1, 0.02) << "stage " << stage;
      ++checked;
    }
  }
  return checked;
}

TEST(TermsTest, EveryGradientIsTheDerivativeOfItsCost) {
  using enum synth::ShapeKind;
  Specimen banded(kSheet, 99, 0, 0);
  Specimen dense(kSheet, 120, 21, 0);
  Specimen sampled(kSheet, 600, 21, 0);
  Specimen folded(kSheet, 99, 0, 1);
  folded.FoldOver(-0.01F);
  Specimen shrunk(kSphere, 258, 0, 1);
  shrunk.controls *= 0.95F;
  for (std::unique_ptr<Term>& term : MakeTerms()) {
    const Term& named = *term;
    SCOPED_TRACE(typeid(named).name());
    std::vector<std::unique_ptr<Term>> alone;
    alone.push_back(std::move(term));
    Objective objective(std::move(alone));
    int checked = 0;
    for (Specimen* specimen : {&banded, &dense, &sampled, &folded, &shrunk}) {
      SCOPED_TRACE(specimen->level.size());
      specimen->AddSurroundings();
      checked += CheckGradients(objective, *specimen);
    }
    EXPECT_GT(checked, 0) << "every term must take part for some specimen";
  }
}

// Where all residuals vanish, the Gauss-Newton matrix is the derivative of the gradient. This holds
// the terms' blocks, and the vectorised projection and factorisation, to plain differences.
TEST(TermsTest, MatrixIsTheDerivativeOfTheGradient) {
  for (const auto& [vertex_count, control_count, level] :
       {std::array{99, 0, 0}, {99, 0, 1}, {120, 21, 0}, {600, 21, 0}}) {
    Specimen specimen(synth::ShapeKind::kSheet, vertex_count, control_count, level);
    SolverScene& scene = specimen.scene;
    const Positions& controls = specimen.controls;
    scene.options.material = {.stretchable = true, .stretch_weight = 0.15};
    // The matrix leaves the trend out on purpose.
    scene.model.fine[level].trend.resize(0, controls.cols());
    for (Shade& shade : specimen.shades) {
      shade.brightness = shade.light.dot(UnitNormal(scene.model.faces[0], scene.truth));
    }
    const Line through_center{(controls * specimen.level.center_weights).cast<double>(),
                              {0.6, 0, 0.8}};
    Objective objective;
    for (const std::optional<Line>& line : {std::optional<Line>(), std::optional(through_center)}) {
      scene.surroundings.trajectory = line;
      for (const CostSettings& settings :
           {CostSettings{.noise = 10, .bending = 0.03F},
            CostSettings{.stage = Stage::kPaper, .bending = 0.02F, .unit = 0.002F}}) {
        if (level > 0 && IsAlgebraic(settings.stage)) continue;
        objective.Reset(scene.problem, specimen.level, {scene.observations, {}, specimen.shades});
        objective.Configure(settings, controls);
        const Positions step = (level == 0 ? 1e-4F : 3e-5F) * specimen.Direction();
        Positions change =
            (GradientAt(objective, controls + step) - GradientAt(objective, controls - step)) / 2;
        GradientAt(objective, controls);
        ASSERT_TRUE(objective.Factor(0));
        objective.Solve(change);
        EXPECT_LT((change - step).norm(), 0.02 * step.norm()) << controls.cols();
      }
    }
  }
}

TEST(TermsTest, ALayerThatWasInFrontDoesNotStayThroughAnother) {
  Specimen specimen(synth::ShapeKind::kSheet, 99, 0, 1);
  specimen.FoldOver(0.02F);
  const Positions before = specimen.controls;
  specimen.FoldOver(-0.01F);
  const Positions rest = specimen.level.ControlsOf(specimen.scene.model.rest);
  const auto least_gap = [&] {
    float gap = INFINITY;
    for (const SelfContact& contact :
         FindSelfContacts(specimen.level, rest, specimen.controls, before)) {
      gap = std::min(gap, contact.GapIn(specimen.controls));
    }
    return gap;
  };
  ASSERT_LT(least_gap(), -0.005);

  // The observations and the prior on bending would both leave it where it is.
  Positions vertices;
  specimen.level.Expand(specimen.controls, vertices);
  std::vector<Observation> observations = specimen.scene.observations;
  for (Observation& observation : observations) {
    observation.ray = PositionOf(observation, specimen.scene.model, vertices).hnormalized();
  }
  specimen.scene.options.material = {.stretchable = true, .stretch_weight = 0.1};
  Objective objective;
  objective.Reset(specimen.scene.problem, specimen.level, {observations}, before);
  objective.Configure({.bending = 1e-3F}, specimen.controls);
  Minimize(objective, {.most_iterations = 30, .least_gain = 0.01}, specimen.controls);
  EXPECT_GT(least_gap(), 0);
}

}  // namespace
}  // namespace lamina
