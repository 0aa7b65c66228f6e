#include "lamina/core/solve/robust_solver.h"

#include <algorithm>
#include <iterator>

#include "lamina/core/geometry/status.h"
#include "lamina/core/solve/audit.h"
#include "lamina/core/solve/registration.h"
#include "lamina/core/solve/shift.h"
#include "lamina/core/solve/thresholds.h"

namespace lamina {
namespace {

// Fails if the previous shape leads to no shape that fits, or only by a jump that leaves its depths
// meaningless.
std::optional<Fit> Continue(Descender& descender, const SolveRequest& request,
                            float apparent_size) {
  using namespace thresholds::shape;
  const SurfaceModel& model = descender.model();
  const std::span<const Observation> inliers = descender.inliers();
  Positions start = request.previous->vertices;
  if (ShiftOntoRays(model, inliers, 0.03F * apparent_size, start) > kLongestShift)
    return std::nullopt;
  std::optional<Fit> fit = descender.Finish(request.previous->level, start, request.previous);
  if (!fit) return std::nullopt;
  Audit(descender, request, *fit);
  if (InliersOf(model, inliers, *fit, kCloseGate).size() < kLeastCloseShare * inliers.size()) {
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

  if (std::optional<Fit> again =
          Descender(problem, {inliers}, noise)
              .Finish(fit.level, fit.vertices, fit.tracked ? previous : nullptr)) {
    fit.controls = std::move(again->controls);
    fit.vertices = std::move(again->vertices);
    fit.inliers = InliersOf(problem.model, observations, fit, kMatchGate);
    fit.noise = noise;
  }
}

}  // namespace

absl::StatusOr<Fit> SolveRobust(const Problem& problem, const SolveRequest& request) {
  const std::span<const Observation> observations = request.evidence.points;
  LAMINA_RETURN_IF_ERROR(CheckCoverage(problem, observations));
  LAMINA_ASSIGN_OR_RETURN(const Registration registration, Register(problem, observations));
  const std::vector<Observation> inliers = Select(observations, registration.inliers);
  LAMINA_RETURN_IF_ERROR(CheckCoverage(problem, inliers));

  Descender descender(problem, {inliers}, registration.noise);
  std::optional<Fit> fit;
  if (request.previous != nullptr) fit = Continue(descender, request, registration.scale);
  if (!fit) SearchThoroughly(descender, registration.control_rays, {}, fit);
  if (!fit) return absl::NotFoundError("no shape in front of the camera fits the matches");
  Retest(problem, observations, registration.inliers, request.previous, *fit);
  if (fit->inliers.size() < thresholds::shape::kLeastExplainedShare * inliers.size()) {
    return absl::NotFoundError("the matches agree in the image, but no shape of the surface fits");
  }
  LAMINA_RETURN_IF_ERROR(CheckFit(problem, observations, *fit));
  return *std::move(fit);
}

std::optional<Fit> RefineRobust(const Problem& problem, const SolveRequest& request) {
  Descender descender(problem, request.evidence, request.noise);
  std::optional<Fit> fit = descender.Finish(request.level, *request.start, request.previous,
                                            {.continuation = request.continuation});
  if (!fit || !InFront(fit->vertices)) return std::nullopt;
  Audit(descender, request, *fit);
  if (request.noise || request.continuation != 1) return fit;
  const float noise = PatchNoise(problem.model, request.evidence.points, *fit);
  if (noise < thresholds::noise::kWorthwhileRise) return fit;
  descender.set_noise(noise);
  std::optional<Fit> again = descender.Finish(fit->level, fit->vertices, request.previous);
  if (again) {
    again->misfit = fit->misfit;
    again->rivals = std::move(fit->rivals);
  }
  return again;
}

}  // namespace lamina
