#include "lamina/core/find/follower.h"

#include <absl/strings/str_format.h>

#include <algorithm>
#include <array>

#include "lamina/core/find/folds.h"
#include "lamina/core/find/frame_fitter.h"
#include "lamina/core/find/next_region.h"
#include "lamina/core/find/thresholds.h"
#include "lamina/core/geometry/status.h"

namespace lamina {
namespace {

// The guess stands in for the shape before, so that its unseen parts keep their bends.
Attempt TryGuess(FrameFitter& fitter, const SurfaceModel& model, Positions vertices, int level) {
  if (!InFront(vertices)) return {};
  const Shape guess{level, model.fine[level].ControlsOf(vertices), std::move(vertices)};
  return fitter.FitFrom(guess.vertices, level, &guess, AuditKind::kNone);
}

// Tries the bends at the rim of what was found, going on. Since those bends were seen, it is reason
// enough if they take the absent print out of sight.
void TryBendingOn(FrameFitter& fitter, const SurfaceModel& model, float strength, Attempt& best) {
  using namespace thresholds::frame;
  const absl::StatusOr<Fit> bent = fitter.BendOn(best, strength);
  if (!bent.ok() ||
      (bent->vertices - best.sighted.fit.vertices).colwise().norm().maxCoeff() < kLeastChange)
    return;
  Attempt other = TryGuess(fitter, model, bent->vertices, bent->level);
  const float gain =
      other.support() - best.support() + kAbsenceWeight * (best.absent() - other.absent());
  if (other.found() >= kLeastPatches && gain > kConvincingSupport) best = std::move(other);
}

// Tries folds of which nothing was seen. A hand would make as much print absent, so they must bring
// support of their own. A stream tries a few of them a frame.
void TryRollingUp(FrameFitter& fitter, const SurfaceModel& model, const Guess& guess,
                  Attempt& best) {
  using namespace thresholds::frame;
  constexpr int kProbesInStream = 4;
  constexpr int kFitsAfterJump = 4;
  std::vector<Positions> guesses = RolledUpGuesses(model, best.sighted.fit.vertices, best.patches);
  const int count = guesses.size();
  const int support = count > 0 ? fitter.Probe(best.sighted.fit.vertices) : 0;
  std::vector<std::pair<int, int>> ranking;
  for (int i = 0; i < (guess.jumped ? count : std::min(count, kProbesInStream)); ++i) {
    const int index = (guess.turn / 2 % count * kProbesInStream + i) % count;
    ranking.emplace_back(fitter.Probe(guesses[index]), index);
  }
  std::ranges::sort(ranking, std::greater());
  ranking.resize(std::min<size_t>(ranking.size(), guess.jumped ? kFitsAfterJump : 1));
  const int level = std::max(1, best.sighted.fit.level);
  for (const auto& [probed, index] : ranking) {
    if (probed <= support) return;
    Attempt other = TryGuess(fitter, model, std::move(guesses[index]), level);
    if (other.found() >= kLeastPatches && other.absent() < best.absent() &&
        other.support() > best.support() + 2 * kConvincingSupport) {
      best = std::move(other);
    }
  }
}

// A shape that puts print where the frame shows none may have a part that really bends away, out of
// sight or over the rest.
void ExplainAbsence(FrameFitter& fitter, const SurfaceModel& model, const Guess& guess,
                    Attempt& best) {
  constexpr std::array<float, 3> kStrengths = {1.5F, 2.2F, 3.2F};
  const auto unexplained = [&] {
    return best.sighted.confirmed_share < thresholds::frame::kAmpleShare;
  };
  for (int i = 0; i < std::ssize(kStrengths) && unexplained(); ++i) {
    if (guess.jumped || guess.turn % (2 * std::ssize(kStrengths)) == 2 * i)
      TryBendingOn(fitter, model, kStrengths[i], best);
  }
  if (unexplained() && (guess.jumped || guess.turn % 2 == 1))
    TryRollingUp(fitter, model, guess, best);
}

}  // namespace

absl::StatusOr<Sighted> Follow(const FrameContext& context, const Guess& guess) {
  using namespace thresholds::frame;
  const SurfaceModel& model = context.parts.model;
  if (context.parts.patch_levels.empty()) {
    return absl::NotFoundError("the surface is too small in the template's image to be tracked");
  }
  if (!InFront(guess.vertices)) {
    return absl::NotFoundError("the surface has left the space in front of the camera");
  }
  FrameFitter fitter(context, guess);
  LAMINA_RETURN_IF_ERROR(fitter.Decode());
  Attempt best = fitter.FitFrom(guess.vertices, guess.level, guess.last,
                                guess.jumped ? AuditKind::kThorough : AuditKind::kInTurn);
  const bool has_hinges =
      model.fine.size() > 1 && context.problem.options.method == SolveMethod::kRobust;
  if (has_hinges && best.found() >= kLeastPatches) ExplainAbsence(fitter, model, guess, best);
  if (best.found() < kLeastPatches || best.sighted.confirmed_share < kLeastShare) {
    return absl::NotFoundError(
        absl::StrFormat("too few of the %d patches that should be in view look like the template",
                        best.patches.in_view));
  }
  LAMINA_RETURN_IF_ERROR(CheckFit(context.problem, best.sighted.observations, best.sighted.fit));
  best.sighted.next_region = NextRegion(context, best.sighted);
  return std::move(best.sighted);
}

}  // namespace lamina
