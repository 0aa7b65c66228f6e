#include "lamina/core/solve/robust_solver.h"

#include <algorithm>
#include <iterator>

#include "lamina/core/geometry/status.h"
#include "lamina/core/solve/registration.h"
#include "lamina/core/solve/shape_fitter.h"
#include "lamina/core/solve/shift.h"

namespace lamina {
namespace {

// In standard deviations, squared.
constexpr float kInlierGate = 16;

// Whether `previous` leads to a shape that fits, without a jump that leaves its depths meaningless.
bool Continue(const Problem& problem, std::span<const Observation> inliers,
              const Registration& registration, Positions previous, ShapeFitter& fitter) {
  constexpr float kLongestShift = 0.15F;
  const float tolerance = 0.03F * registration.scale;
  if (ShiftOntoRays(problem.model, inliers, tolerance, previous).distance > kLongestShift) {
    return false;
  }
  fitter.Refine(previous);
  const std::optional<Fit> fit = fitter.Best();
  // Of Gaussian residuals, 86% are within two standard deviations.
  return fit && 4 * InliersOf(problem.model, inliers, *fit, 4).size() > 3 * inliers.size();
}

// The 3D shape is a stricter judge than the warp. Fits again if it disagrees about many matches.
void Retest(const Problem& problem, std::span<const Observation> observations,
            const std::vector<int>& used, Fit& fit) {
  fit.inliers = InliersOf(problem.model, observations, fit, kInlierGate);
  std::vector<int> changed;
  std::ranges::set_symmetric_difference(used, fit.inliers, std::back_inserter(changed));
  if (changed.size() * 40 <= used.size()) return;
  const std::vector<Observation> inliers = Select(observations, fit.inliers);
  ShapeFitter fitter(problem, inliers, fit.noise);
  fitter.Refine(fit.vertices);
  if (std::optional<Fit> again = fitter.Best()) {
    fit.controls = std::move(again->controls);
    fit.vertices = std::move(again->vertices);
    fit.inliers = InliersOf(problem.model, observations, fit, kInlierGate);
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

  ShapeFitter fitter(problem, inliers, registration.noise);
  const bool continued = previous_vertices != nullptr &&
                         Continue(problem, inliers, registration, *previous_vertices, fitter);
  if (!continued || audit) {
    fitter.Search(registration.control_rays);
    // Few matches leave more minima that the coarse level cannot tell apart.
    if (inliers.size() < 250 && problem.model.planar) fitter.Challenge(2);
  }
  std::optional<Fit> fit = fitter.Best();
  if (!fit) return absl::NotFoundError("no shape in front of the camera fits the matches");
  Retest(problem, observations, registration.inliers, *fit);
  if (2 * fit->inliers.size() < inliers.size()) {
    return absl::NotFoundError("the matches agree in the image, but no shape of the surface fits");
  }
  LAMINA_RETURN_IF_ERROR(CheckFit(problem, observations, *fit));
  fit->tracked = continued;
  return *std::move(fit);
}

}  // namespace lamina
