#include "lamina/core/find/follower.h"

#include <absl/strings/str_format.h>

#include <algorithm>

#include "lamina/core/align/patch_search.h"
#include "lamina/core/find/thresholds.h"
#include "lamina/core/geometry/status.h"
#include "lamina/core/geometry/stopwatch.h"
#include "lamina/core/geometry/tune.h"
#include "lamina/core/solve/solver.h"
#include "lamina/core/shading/shading.h"

namespace lamina {
namespace {

// A shape that has been fitted to the frame.
struct Attempt {
  Sighted sighted{.fit = {}, .observations = {}, .confirmed_share = 0};
  PatchMatches patches;

  // How much of the frame it explains. Patches that are absent count against it, though for less,
  // since something may be in front of them.
  float Merit() const {
    const int found = sighted.fit.inliers.size();
    return found - TUNE(wmiss, 0.5) * (patches.in_view - found) + TUNE(wedge, 1) * sighted.outline.reached;
  }
};

class Follower {
 public:
  Follower(const FrameContext& context, const Guess& guess)
      : context_(context),
        guess_(guess),
        patches_(context.parts.model, context.parts.patch_levels, context.camera, context.frame,
                 guess.vertices),
        outline_(context.parts.model, context.parts.border, context.beliefs, context.camera,
                 context.frame) {}

  absl::StatusOr<Sighted> Run() {
    using namespace thresholds::frame;
    LAMINA_RETURN_IF_ERROR(
        Timed(context_.seconds.decode, [&] { return patches_.Decode(guess_.vertices); }));
    Attempt best = FitInPasses(guess_.vertices, guess_.level, guess_.last, guess_.jumped ? AuditKind::kThorough : AuditKind::kInTurn);
    if (std::ssize(best.sighted.fit.inliers) >= kLeastPatches) ExplainAbsence(best);
    const Sighted& sighted = best.sighted;
    if (std::ssize(sighted.fit.inliers) < kLeastPatches || sighted.confirmed_share < kLeastShare) {
      return absl::NotFoundError(absl::StrFormat(
          "too few of the %d patches that should be in view look like the template", best.patches.in_view));
    }
    LAMINA_RETURN_IF_ERROR(CheckFit(context_.problem, sighted.observations, sighted.fit));
    return std::move(best.sighted);
  }

 private:
  bool as_published() const { return context_.problem.options.method == SolveMethod::kPaper; }

  OutlineMatches FindOutline(const Positions& vertices, const DepthMap& depths, const PatchMatches& patches, bool learn) const {
    const Stopwatch stopwatch(context_.seconds.align);
    return as_published() || !TUNE(outline, 1) ? OutlineMatches() : outline_.Run(vertices, depths, patches, learn);
  }

  std::vector<Shade> FindShades(const Positions& vertices, const DepthMap& depths, const PatchMatches& patches) const {
    const Stopwatch stopwatch(context_.seconds.align);
    if (!TUNE(shading, 1)) return {};
    return ObserveShading(context_.parts.model, context_.parts.blank_spots, vertices, depths, patches, context_.camera, context_.frame.OctaveFor(1));
  }

  absl::StatusOr<Fit> FitTo(const PatchMatches& patches, SolveRequest request) const {
    const Stopwatch stopwatch(context_.seconds.solve);
    request.evidence.points = patches.observations;
    request.missed = patches.missed;
    request.turn = guess_.turn;
    return Solve(context_.problem, request);
  }

  // Each further pass may win back a part that the start had too far from its place.
  Attempt FitInPasses(Positions vertices, int level, const Shape* previous, AuditKind audit) {
    using namespace thresholds::frame;
    constexpr int kAllOctaves = 16;
    const Positions* moved_from =
        guess_.last != nullptr && !guess_.jumped ? &guess_.last->vertices : nullptr;
    Attempt best;
    for (int pass = 0; pass < (guess_.jumped ? TUNE(passj, 6) : 4); ++pass) {
      const PatchMatches& patches = Timed(context_.seconds.align, [&]() -> const PatchMatches& {
        return patches_.Run(pass == 0 && audit != AuditKind::kNone ? kAllOctaves : 2, moved_from, level > 0, vertices);
      });
      if (pass == 0) best.patches.in_view = patches.in_view;
      if (std::ssize(patches.observations) < std::max<int>(kLeastPatches, kLeastAlignedShare * patches.in_view)) break;

      OutlineMatches outline = FindOutline(vertices, patches_.depths(), patches, false);
      const std::vector<Shade> shades = FindShades(vertices, patches_.depths(), patches);
      absl::StatusOr<Fit> fit = FitTo(patches, {.evidence = {{}, outline.observations, shades}, .start = &vertices, .level = level, .previous = previous, .audit = pass == 0 || audit == AuditKind::kThorough ? audit : AuditKind::kNone});
      if (!fit.ok()) break;
      const bool deepened = fit->level > level;
      vertices = fit->vertices;
      level = fit->level;
      const float share = 1.0F * fit->inliers.size() / patches.in_view;
      const float gain = share - best.sighted.confirmed_share;
      DBG(" pass %d in view %d inliers %zu share %.2f\n", pass, patches.in_view, fit->inliers.size(), share);
      if (gain > -kWorthwhileGain || fit->inliers.size() > best.sighted.fit.inliers.size()) {
        if (fit->rivals.empty()) fit->rivals = std::move(best.sighted.fit.rivals);
        if (fit->misfit == 0) fit->misfit = best.sighted.fit.misfit;
        best = {{*std::move(fit), patches.observations, std::move(outline), share}, patches};
      }
      if (deepened && guess_.jumped) continue;
      if (gain < (guess_.jumped ? TUNE(gainj, 0.015) : kWorthwhileGain) || share > kAmpleShare) break;
    }
    if (!best.sighted.fit.inliers.empty()) ReachOutline(previous, best);
    return best;
  }

  // The outline was looked for around a shape that had yet to be fitted, and may be further out.
  void ReachOutline(const Shape* previous, Attempt& attempt) const {
    Sighted& sighted = attempt.sighted;
    const bool learn = guess_.turn % 4 == 2;
    const int least = TUNE(unreached, 6);
    if (!learn && !guess_.jumped && sighted.outline.unreached < least) return;
    DepthMap depths;
    for (int round = 0;; ++round) {
      depths.Draw(context_.parts.model, sighted.fit.vertices);
      OutlineMatches outline = FindOutline(sighted.fit.vertices, depths, attempt.patches, learn);
      sighted.outline.beliefs = outline.beliefs;
      const bool progress = outline.reached >= sighted.outline.reached + (round == 0 ? 0 : least / 2) || outline.observations.size() >= sighted.outline.observations.size() + least;
      sighted.outline.reached = outline.reached;
      if (round == (guess_.jumped ? 6 : TUNE(rounds, 4)) || !progress || outline.unreached < least) return;
      const std::vector<Shade> shades = FindShades(sighted.fit.vertices, depths, attempt.patches);
      absl::StatusOr<Fit> fit = FitTo(attempt.patches, {.evidence = {{}, outline.observations, shades}, .start = &sighted.fit.vertices, .level = sighted.fit.level, .previous = previous, .audit = guess_.jumped && round == 1 ? AuditKind::kThorough : AuditKind::kNone});
      if (!fit.ok()) return;
      if (fit->rivals.empty()) fit->rivals = std::move(sighted.fit.rivals);
      fit->misfit = sighted.fit.misfit;
      sighted.fit = *std::move(fit);
      sighted.outline = std::move(outline);
    }
  }

  // A shape that puts print where the frame shows none may have a part that really bends on, out of
  // sight or over the rest. A stream tries one strength of that a frame.
  void ExplainAbsence(Attempt& best) {
    const std::array<float, 3> kContinuations = {TUNE(c0, 1.5), TUNE(c1, 2.2), TUNE(c2, 3.2)};
    if (as_published() || context_.parts.model.fine.size() == 1) return;
    for (int i = 0; i < std::ssize(kContinuations); ++i) {
      if (best.sighted.confirmed_share > TUNE(absent, 0.85)) return;
      if (!guess_.jumped && i != guess_.turn % std::ssize(kContinuations)) continue;
      const Fit& fit = best.sighted.fit;
      absl::StatusOr<Fit> bent = FitTo(best.patches, {.evidence = {}, .start = &fit.vertices, .level = std::max(1, fit.level), .continuation = kContinuations[i]});
      if (!bent.ok() || (bent->vertices - fit.vertices).colwise().norm().maxCoeff() < TUNE(moved, 0.03)) continue;
      bent->misfit = fit.misfit;
      Attempt other = FitInPasses(bent->vertices, bent->level, &*bent, AuditKind::kNone);
      DBG(" bend on %.1f: merit %.0f -> %.0f\n", kContinuations[i], best.Merit(), other.Merit());
      if (!other.sighted.fit.inliers.empty() && other.Merit() > best.Merit() + TUNE(mmargin, 8)) best = std::move(other);
    }
  }

  const FrameContext& context_;
  const Guess& guess_;
  PatchSearch patches_;
  OutlineSearch outline_;
};

}  // namespace

absl::StatusOr<Sighted> Follow(const FrameContext& context, const Guess& guess) {
  if (context.parts.patch_levels.empty()) {
    return absl::NotFoundError("the surface is too small in the template's image to be tracked");
  }
  if (!InFront(guess.vertices)) {
    return absl::NotFoundError("the surface has left the space in front of the camera");
  }
  return Follower(context, guess).Run();
}

}  // namespace lamina
