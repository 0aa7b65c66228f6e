// The paper's experiments and Lamina's own, on generated scenes. They measure accuracy, which the
// counters report; scripts/experiments turns them into the tables and the plot of the docs.
#include <benchmark/benchmark.h>

#include <vector>

#include "lamina/core/synth/ball.h"
#include "lamina/core/trials/trials.h"

namespace lamina {
namespace {

using synth::ShapeKind;

// The paper uses one shape of each surface. Here every trial draws from many.
const std::vector<Trial>& TrialsOn(bool planar) {
  static const std::vector<Trial> sheets = MakeTrials({.shape = ShapeKind::kSheet}, 50);
  static const std::vector<Trial> domes = MakeTrials({.shape = ShapeKind::kDome}, 50);
  return planar ? sheets : domes;
}

void ReportTrials(benchmark::State& state, int repeats, const synth::MatchOptions& matches,
                  const ModelOptions& model, const SolveOptions& solve) {
  for ([[maybe_unused]] auto _ : state) {
    const TrialSummary summary =
        RunTrials(TrialsOn(state.range(0) != 0), repeats, matches, model, solve);
    state.counters["success"] = summary.registered;
    state.counters["found"] = summary.found;
    state.counters["error_mm"] = summary.mean_error;
  }
}

SolveOptions MethodOf(int64_t paper) {
  return {.method = paper != 0 ? SolveMethod::kPaper : SolveMethod::kRobust};
}

void Robustness(benchmark::State& state) {
  const bool paper = state.range(1) != 0;
  ReportTrials(
      state, 1,
      {.inliers = static_cast<int>(state.range(2)), .outlier_share = state.range(3) / 100.0},
      {.control_count = paper ? 25 : 0}, MethodOf(state.range(1)));
}
BENCHMARK(Robustness)
    ->ArgNames({"planar", "paper", "inliers", "outliers"})
    ->ArgsProduct({{1, 0}, {0, 1}, {10, 25, 50, 100, 200, 400}, {0, 30, 50, 70, 80, 90, 95}})
    ->Iterations(1);

void Target(benchmark::State& state) {
  ReportTrials(state, 20,
               {.inliers = static_cast<int>(state.range(1)),
                .outlier_share = state.range(2) / 100.0,
                .coherent_share = state.range(3) / 100.0},
               {}, {});
}
BENCHMARK(Target)
    ->ArgNames({"planar", "inliers", "outliers", "coherent"})
    ->ArgsProduct({{1, 0}, {200}, {90}, {0}})
    ->ArgsProduct({{1, 0}, {100}, {70}, {0}})
    ->ArgsProduct({{1, 0}, {200}, {70}, {50, 100}})
    ->Iterations(1);

void Curls(benchmark::State& state) {
  for ([[maybe_unused]] auto _ : state) {
    const std::vector<Trial> curls =
        MakeTrials({.deformation = synth::Deformation::kCurl}, state.range(0));
    state.counters["flipped_percent"] = 100 * RunTrials(curls, 1, {}).flipped;
  }
}
BENCHMARK(Curls)->ArgName("trials")->Arg(4000)->Iterations(1);

void Controls(benchmark::State& state) {
  const ModelOptions model{.control_placement = state.range(1) != 0 ? ControlPlacement::kRandom
                                                                    : ControlPlacement::kEven,
                           .control_count = static_cast<int>(state.range(2))};
  ReportTrials(state, 1, {.outlier_share = 0.3}, model, {});
}
BENCHMARK(Controls)
    ->ArgNames({"planar", "random", "count"})
    ->ArgsProduct({{1, 0}, {0, 1}, {16, 25, 36, 49, 80, 99}})
    ->Iterations(1);

void Regularization(benchmark::State& state) {
  SolveOptions solve = MethodOf(state.range(1));
  solve.regularization_weight = state.range(2) / 100.0;
  ReportTrials(state, 1, {.outlier_share = 0.3}, {.control_count = state.range(1) != 0 ? 49 : 0},
               solve);
}
BENCHMARK(Regularization)
    ->ArgNames({"planar", "paper", "percent"})
    ->ArgsProduct({{1, 0}, {0, 1}, {10, 30, 100, 300, 1000}})
    ->Iterations(1);

void Uncertainty(benchmark::State& state) {
  for ([[maybe_unused]] auto _ : state) {
    const Calibration calibration =
        Calibrate(TrialsOn(state.range(0) != 0), state.range(1), state.range(2) / 100.0);
    state.counters["predicted_mm"] = calibration.predicted;
    state.counters["error_mm"] = calibration.error;
    state.counters["within_2x"] = calibration.within_twice;
    state.counters["correlation"] = calibration.log_correlation;
  }
}
BENCHMARK(Uncertainty)
    ->ArgNames({"planar", "inliers", "observed"})
    ->ArgsProduct({{1, 0}, {50, 300}, {100, 60}})
    ->Iterations(1);

void Focal(benchmark::State& state) {
  for ([[maybe_unused]] auto _ : state) {
    const FocalHonesty honesty = JudgeFocalDeviation(state.range(0), state.range(1), 100);
    state.counters["deviation_percent"] = 100 * honesty.deviation;
    state.counters["error_percent"] = 100 * honesty.error;
    state.counters["within_2x"] = honesty.within_twice;
  }
}
BENCHMARK(Focal)
    ->ArgNames({"degrees", "frames"})
    ->ArgsProduct({{20, 60, 120}, {1, 20}})
    ->Iterations(1);

void Ball(benchmark::State& state) {
  for ([[maybe_unused]] auto _ : state) {
    const synth::BallImpact impact = synth::MakeBallImpact(0, state.range(2));
    const BallSummary summary =
        RunBall(impact, static_cast<BallLine>(state.range(1)), state.range(0) != 0);
    state.counters["median_mm"] = summary.median_error;
    state.counters["worst_frame_mm"] = summary.worst_frame_error;
    state.counters["penetration_mm"] = summary.penetration;
    state.counters["found"] = summary.found;
  }
}
BENCHMARK(Ball)
    ->ArgNames({"video", "line", "seed"})
    ->ArgsProduct({{0, 1}, {0, 1, 2}, {0, 1}})
    ->Iterations(1);

void Smoothing(benchmark::State& state) {
  for ([[maybe_unused]] auto _ : state) {
    const double strength = state.range(0) / 100.0;
    state.counters["jitter_mm"] = MeasureJitter(strength);
    state.counters["lag_frames"] = MeasureLag(strength);
  }
}
BENCHMARK(Smoothing)->ArgName("percent")->Arg(0)->Arg(25)->Arg(50)->Arg(100)->Iterations(1);

}  // namespace
}  // namespace lamina

BENCHMARK_MAIN();
