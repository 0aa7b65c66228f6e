#include "lamina/core/solve/robust_solver.h"

#include <algorithm>
#include <iterator>

#include "lamina/core/geometry/status.h"
#include "lamina/core/solve/registration.h"
#include "lamina/core/solve/shape_fitter.h"
#include "lamina/core/solve/shift.h"

namespace lamina {
namespace {

// Fails if `previous` leads to no shape that fits, or only by a jump that leaves its depths
// meaningless.
std::optional<Fit> Continue(const Problem& problem, std::span<const Observation> inliers,
                            const Registration& registration, const Positions& previous,
                            bool audit) {
  constexpr float kLongestShift = 0.2F;
  Positions start = previous;
  const float tolerance = 0.03F * registration.scale;
  if (ShiftOntoRays(problem.model, inliers, tolerance, start) > kLongestShift) return std::nullopt;
  ShapeFitter fitter(problem, inliers, registration.noise, &previous);
  fitter.Refine(start);
  if (audit) fitter.Search(registration.control_rays);
  std::optional<Fit> fit = fitter.Best();
  // Of Gaussian residuals, 86% are within two standard deviations.
  if (!fit || 10 * InliersOf(problem.model, inliers, *fit, 4).size() < 7 * inliers.size()) {
    return std::nullopt;
  }
  fit->tracked = true;
  return fit;
}

// The 3D shape is a stricter judge than the warp. Fits again if it disagrees about many matches, or
// finds them much more precise.
void Retest(const Problem& problem, std::span<const Observation> observations,
            const std::vector<int>& used, const Positions* previous, Fit& fit) {
  constexpr size_t kInliersToTellNoise = 150;
  fit.inliers = InliersOf(problem.model, observations, fit, kInlierGate);
  const std::vector<Observation> inliers = Select(observations, fit.inliers);
  float noise = fit.noise;
  if (inliers.size() >= kInliersToTellNoise) {
    // The fit absorbs a part of the noise.
    const float measured = 1.5F * ResidualNoise(problem.model, inliers, fit.vertices);
    if (measured < 0.7F * noise) noise = std::max(measured, noise / 4);
  }
  std::vector<int> changed;
  std::ranges::set_symmetric_difference(used, fit.inliers, std::back_inserter(changed));
  if (noise == fit.noise && 40 * changed.size() <= used.size()) return;

  ShapeFitter fitter(problem, inliers, noise, fit.tracked ? previous : nullptr);
  fitter.Refine(fit.vertices);
  if (std::optional<Fit> again = fitter.Best()) {
    fit.controls = std::move(again->controls);
    fit.vertices = std::move(again->vertices);
    fit.inliers = InliersOf(problem.model, observations, fit, kInlierGate);
    fit.noise = noise;
  }
}

}  // namespace

absl::StatusOr<Fit> SolveRobust(const Problem& problem, std::span<const Observation> observations,
                                const Positions* previous_vertices, bool audit) {
  const SolveOptions& options = problem.options;
  LAMINA_RETURN_IF_ERROR(CheckCoverage(problem, observations));
  LAMINA_ASSIGN_OR_RETURN(const Registration registration,
                          Register(problem.model, observations, options.min_inliers, options.seed));
  const std::vector<Observation> inliers = Select(observations, registration.inliers);
  LAMINA_RETURN_IF_ERROR(CheckCoverage(problem, inliers));

  std::optional<Fit> fit;
  if (previous_vertices != nullptr) {
    fit = Continue(problem, inliers, registration, *previous_vertices, audit);
  }
  if (!fit) {
    ShapeFitter fitter(problem, inliers, registration.noise);
    fitter.Search(registration.control_rays);
    fit = fitter.Best();
  }
  if (!fit) return absl::NotFoundError("no shape in front of the camera fits the matches");
  Retest(problem, observations, registration.inliers, previous_vertices, *fit);
  if (2 * fit->inliers.size() < inliers.size()) {
    return absl::NotFoundError("the matches agree in the image, but no shape of the surface fits");
  }
  LAMINA_RETURN_IF_ERROR(CheckFit(problem, observations, *fit));
  return *std::move(fit);
}

}  // namespace lamina
