#include "lamina/core/solve/minimize.h"

#include <gtest/gtest.h>

#include "lamina/core/solve/testing.h"

namespace lamina {
namespace {

TEST(MinimizeTest, SaysWhyItStopped) {
  using Stop = MinimizeSummary::Stop;
  const SolverScene scene({}, {}, {});
  Objective objective;
  objective.Reset(scene.problem, scene.model.fine[0], {scene.observations});
  const Positions truth = scene.model.fine[0].ControlsOf(scene.truth);
  objective.Configure({}, truth);
  const auto stop = [&](float scale, const StopRule& rule) {
    Positions controls = scale * truth;
    return Minimize(objective, rule, controls).stop;
  };
  EXPECT_EQ(stop(1.02F, {.most_iterations = 50}), Stop::kConverged);
  EXPECT_EQ(stop(1.02F, {.most_iterations = 1}), Stop::kOutOfIterations);
  EXPECT_EQ(stop(1.02F, {.least_gain = 0, .cost_to_beat = 1}), Stop::kOutrun);
  EXPECT_EQ(stop(-1, {}), Stop::kInvalidStart);
}

}  // namespace
}  // namespace lamina
