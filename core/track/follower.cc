#include "lamina/core/track/follower.h"

#include <absl/strings/str_format.h>

#include <algorithm>

#include "lamina/core/geometry/status.h"
#include "lamina/core/solve/solver.h"
#include "lamina/core/track/patch_search.h"
#include "lamina/core/track/stopwatch.h"

namespace lamina {
namespace {

// A fit stands if it has this many patches, and this share of those that it puts in view.
constexpr int kLeastPatches = 20;
constexpr float kLeastShare = 0.25F;
// In standard deviations, squared.
constexpr float kPatchGate = 25;

std::optional<Fit> FitPatches(const Problem& problem, std::span<const Observation> patches,
                              const Positions& start, const Guess& guess) {
  constexpr float kMostNoise = 4;
  std::optional<Fit> fit = Refine(problem, patches, start, 1, guess.last_vertices);
  if (!fit || !InFront(fit->vertices)) return std::nullopt;
  // The patches are less precise than they claim if the surface has creases that the mesh lacks.
  const float noise =
      std::clamp(ResidualNoise(problem.model, patches, fit->vertices), 1.0F, kMostNoise);
  if (problem.options.method == SolveMethod::kPaper) fit->noise = noise;
  if (problem.options.method == SolveMethod::kPaper || (!guess.audit && noise < 1.2F)) return fit;

  ShapeFitter fitter(problem, patches, noise, guess.last_vertices);
  fitter.Refine(fit->vertices);
  if (guess.audit) {
    const Positions controls = problem.model.coarse.ControlsOf(start);
    fitter.Search(controls.array().rowwise() / controls.row(2).array());
  }
  fit = fitter.Best();
  return fit && InFront(fit->vertices) ? fit : std::nullopt;
}

}  // namespace

absl::StatusOr<Sighted> Follow(const FrameContext& context, const Guess& guess) {
  constexpr int kMostPasses = 4;
  constexpr int kAllOctaves = 16;
  constexpr float kAmpleShare = 0.85F;
  constexpr float kWorthwhileGain = 0.03F;
  if (context.parts.patch_levels.empty()) {
    return absl::NotFoundError("the surface is too small in the template's image to be tracked");
  }
  if (!InFront(guess.vertices)) {
    return absl::NotFoundError("the surface has left the space in front of the camera");
  }
  Positions vertices = guess.vertices;
  PatchSearch search(context, vertices);
  LAMINA_RETURN_IF_ERROR(search.Decode(vertices));

  // Each further pass may win back a part that the guess had too far from its place.
  Sighted best{.fit = {}, .observations = {}, .confirmed_share = 0};
  int in_view = 0;
  for (int pass = 0; pass < kMostPasses; ++pass) {
    const PatchMatches& matches =
        search.Run(pass == 0 ? kAllOctaves : 2, guess.last_vertices, vertices);
    in_view = matches.in_view;
    if (std::ssize(matches.observations) < std::max<int>(kLeastPatches, kLeastShare / 2 * in_view))
      break;

    const Stopwatch stopwatch(context.seconds.solve);
    std::optional<Fit> fit =
        FitPatches(context.problem, matches.observations, vertices,
                   {guess.vertices, guess.last_vertices, guess.audit && pass == 0});
    if (!fit) break;
    vertices = fit->vertices;
    fit->inliers = InliersOf(context.parts.model, matches.observations, *fit, kPatchGate);
    const float share = 1.0F * fit->inliers.size() / in_view;
    const float gain = share - best.confirmed_share;
    if (gain > -kWorthwhileGain) best = {*std::move(fit), matches.observations, share};
    if (gain < kWorthwhileGain || share > kAmpleShare) break;
  }
  if (std::ssize(best.fit.inliers) < kLeastPatches || best.confirmed_share < kLeastShare) {
    return absl::NotFoundError(absl::StrFormat(
        "too few of the %d patches that should be in view look like the template", in_view));
  }
  LAMINA_RETURN_IF_ERROR(CheckFit(context.problem, best.observations, best.fit));
  return best;
}

}  // namespace lamina
