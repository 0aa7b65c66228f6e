#include "lamina/core/solve/robust_solver.h"

#include <algorithm>
#include <iterator>

#include "lamina/core/geometry/status.h"
#include "lamina/core/solve/registration.h"
#include "lamina/core/solve/shape_fitter.h"
#include "lamina/core/solve/shift.h"
#include "lamina/core/solve/thresholds.h"

namespace lamina {
namespace {

void Diag(const Problem& problem, std::span<const Observation> obs, float noise, Positions v) {
  ShapeFitter f(problem, obs, noise);
  fprintf(stderr, "DIAG n %zu noise %.2f", obs.size(), noise);
  for (int l = 0; l < 3; ++l) {
    auto m = f.Descend(l, v, INFINITY);
    Positions w;
    problem.model.fine[l].Expand(m.controls, w);
    double d = 0; for (auto& o : obs) d += 10 * std::log1p(SquaredError(o, PositionOf(o, problem.model, w)) / (10 * noise * noise));
    fprintf(stderr, " | cost %.0f data %.0f res %.2f", m.cost, d, ResidualNoise(problem.model, obs, w) / noise);
  }
  fprintf(stderr, "\n");
}
// Fails if `previous` leads to no shape that fits, or only by a jump that leaves its depths
// meaningless.
std::optional<Fit> Continue(const Problem& problem, std::span<const Observation> inliers,
                            const Registration& registration, const Shape& previous,
                            bool audit) {
  using namespace thresholds::shape;
  Positions start = previous.vertices;
  const float tolerance = 0.03F * registration.scale;
  if (ShiftOntoRays(problem.model, inliers, tolerance, start) > kLongestShift) return std::nullopt;
  ShapeFitter fitter(problem, inliers, registration.noise, &previous);
  fitter.Refine(start);
  if (audit) fitter.Search(registration.control_rays);
  std::optional<Fit> fit = fitter.Best();
  if (!fit || InliersOf(problem.model, inliers, *fit, kCloseGate).size() <
                  kLeastCloseShare * inliers.size()) {
    return std::nullopt;
  }
  fit->tracked = true;
  return fit;
}

// The 3D shape is a stricter judge than the warp. Fits again if it disagrees about many matches, or
// finds them much more precise.
void Retest(const Problem& problem, std::span<const Observation> observations,
            const std::vector<int>& used, const Shape* previous, Fit& fit) {
  using namespace thresholds::noise;
  using thresholds::shape::kMatchGate;
  fit.inliers = InliersOf(problem.model, observations, fit, kMatchGate);
  const std::vector<Observation> inliers = Select(observations, fit.inliers);
  float noise = fit.noise;
  if (inliers.size() >= kLeastInliers) {
    const float measured = kAbsorbedFactor * ResidualNoise(problem.model, inliers, fit.vertices);
    if (measured < kWorthwhileFall * noise) noise = std::max(measured, kDeepestFall * noise);
  }
  std::vector<int> changed;
  std::ranges::set_symmetric_difference(used, fit.inliers, std::back_inserter(changed));
  if (noise == fit.noise && changed.size() <= kWorthwhileChange * used.size()) return;

  ShapeFitter fitter(problem, inliers, noise, fit.tracked ? previous : nullptr);
  fitter.Refine(fit.vertices);
  if (std::optional<Fit> again = fitter.Best()) {
    static_cast<Shape&>(fit) = *std::move(again);
    fit.inliers = InliersOf(problem.model, observations, fit, kMatchGate);
    fit.noise = noise;
  }
}

}  // namespace

absl::StatusOr<Fit> SolveRobust(const Problem& problem, const SolveRequest& request) {
  const std::span<const Observation> observations = request.observations;
  LAMINA_RETURN_IF_ERROR(CheckCoverage(problem, observations));
  LAMINA_ASSIGN_OR_RETURN(const Registration registration, Register(problem, observations));
  const std::vector<Observation> inliers = Select(observations, registration.inliers);
  LAMINA_RETURN_IF_ERROR(CheckCoverage(problem, inliers));

  std::optional<Fit> fit;
  if (request.previous != nullptr) {
    fit = Continue(problem, inliers, registration, *request.previous, request.audit);
  }
  if (!fit) {
    ShapeFitter fitter(problem, inliers, registration.noise);
    fitter.Search(registration.control_rays);
    fit = fitter.Best();
  }
  if (!fit) return absl::NotFoundError("no shape in front of the camera fits the matches");
  if (TUNE(diag, 0)) Diag(problem, inliers, registration.noise, fit->vertices);
  Retest(problem, observations, registration.inliers, request.previous, *fit);
  if (fit->inliers.size() < thresholds::shape::kLeastExplainedShare * inliers.size()) {
    return absl::NotFoundError("the matches agree in the image, but no shape of the surface fits");
  }
  LAMINA_RETURN_IF_ERROR(CheckFit(problem, observations, *fit));
  return *std::move(fit);
}

std::optional<Fit> RefineRobust(const Problem& problem, const SolveRequest& request) {
  ShapeFitter fitter(problem, request.observations, request.noise.value_or(1), request.previous);
  fitter.Refine(*request.start);
  const std::optional<Fit> first = fitter.Best();
  if (!first || !InFront(first->vertices)) return std::nullopt;
  if (!request.noise) {
    const float noise = PatchNoise(problem.model, request.observations, *first);
    if (noise >= thresholds::noise::kWorthwhileRise) {
      fitter.SetNoise(noise);
      fitter.Refine(first->vertices);
    }
  }
  if (TUNE(diag, 0)) Diag(problem, request.observations, 1, first->vertices);
  if (request.audit) {
    const Positions controls = problem.model.coarse.ControlsOf(*request.start);
    fitter.Search(controls.array().rowwise() / controls.row(2).array());
  }
  return fitter.Best();
}

}  // namespace lamina
