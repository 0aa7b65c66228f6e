#include "lamina/core/find/follower.h"

#include <absl/strings/str_format.h>

#include <algorithm>

#include "lamina/core/align/patch_search.h"
#include "lamina/core/find/thresholds.h"
#include "lamina/core/geometry/status.h"
#include "lamina/core/geometry/stopwatch.h"
#include "lamina/core/solve/solver.h"
#include "lamina/core/geometry/tune.h"

namespace lamina {

absl::StatusOr<Sighted> Follow(const FrameContext& context, const Guess& guess) {
  constexpr int kMostPasses = 4;
  constexpr int kAllOctaves = 16;
  using namespace thresholds::frame;
  if (context.parts.patch_levels.empty()) {
    return absl::NotFoundError("the surface is too small in the template's image to be tracked");
  }
  if (!InFront(guess.vertices)) {
    return absl::NotFoundError("the surface has left the space in front of the camera");
  }
  Positions vertices = guess.vertices;
  PatchSearch search(context.parts.model, context.parts.patch_levels, context.camera, context.frame,
                     vertices);
  LAMINA_RETURN_IF_ERROR(Timed(context.seconds.decode, [&] { return search.Decode(vertices); }));

  Sighted best{.fit = {}, .observations = {}, .confirmed_share = 0};
  int in_view = 0;
  int level = guess.level;
  for (int pass = 0; pass < (guess.jumped ? TUNE(passj, 4) : kMostPasses); ++pass) {
    const PatchMatches& matches = Timed(context.seconds.align, [&]() -> const PatchMatches& {
      return search.Run(pass == 0 ? kAllOctaves : 2, guess.last != nullptr && !guess.jumped ? &guess.last->vertices : nullptr, vertices);
    });
    in_view = matches.in_view;
    if (std::ssize(matches.observations) <
        std::max<int>(kLeastPatches, kLeastAlignedShare * in_view))
      break;

    const Stopwatch stopwatch(context.seconds.solve);
    absl::StatusOr<Fit> fit = Solve(context.problem, {.observations = matches.observations,
                                                      .start = &vertices,
                                                      .level = level, .previous = guess.last, .audit = guess.jumped ? AuditKind::kThorough : (pass == 0 ? AuditKind::kInTurn : AuditKind::kNone), .missed = matches.missed, .turn = guess.turn});
    if (!fit.ok()) break;
    vertices = fit->vertices;
    level = fit->level;
    const float share = 1.0F * fit->inliers.size() / in_view;
    const float gain = share - best.confirmed_share;
    DBG(" pass %d in view %d inliers %zu share %.2f\n", pass, in_view, fit->inliers.size(), share);
    if (gain > -kWorthwhileGain) best = {*std::move(fit), matches.observations, share};
    if (guess.jumped ? gain < TUNE(gainj, 0.03) || (share > TUNE(amplej, 0.85) && (level == 0 || pass > 0)) : gain < kWorthwhileGain || share > TUNE(ample, 0.85)) break;
  }
  if (std::ssize(best.fit.inliers) < kLeastPatches || best.confirmed_share < kLeastShare) {
    return absl::NotFoundError(absl::StrFormat(
        "too few of the %d patches that should be in view look like the template", in_view));
  }
  LAMINA_RETURN_IF_ERROR(CheckFit(context.problem, best.observations, best.fit));
  return best;
}

}  // namespace lamina
