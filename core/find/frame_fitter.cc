#include "lamina/core/find/frame_fitter.h"

#include <algorithm>

#include "lamina/core/find/thresholds.h"
#include "lamina/core/geometry/stopwatch.h"

namespace lamina {
namespace {

// What an audit found out outlives the later fits of its frame, which have none.
void KeepAudit(Fit& audited, Fit& later) {
  if (later.rivals.empty()) later.rivals = std::move(audited.rivals);
  if (later.misfit == 0) later.misfit = audited.misfit;
}

}  // namespace

FrameFitter::FrameFitter(const FrameContext& context, const Guess& guess)
    : context_(context),
      guess_(guess),
      shutter_(guess.last != nullptr && !guess.jumped ? context.shutter : Shutter()),
      patches_(context.parts.model, context.parts.patch_levels, context.camera, context.frame,
               context.shows_mirror_image(), guess.vertices),
      outline_(context.parts.model, context.parts.border, context.beliefs.border, context.camera,
               context.frame, context.handedness == Handedness::kMirroredPicture) {}

absl::Status FrameFitter::Decode() const {
  const Stopwatch stopwatch(context_.seconds.decode);
  return patches_.Decode(guess_.vertices);
}

Positions FrameFitter::AsSeen(Positions vertices) const {
  shutter_.Thaw(vertices);
  return vertices;
}

const PatchMatches& FrameFitter::FindPatches(int octaves, int level, Positions& vertices) {
  const Stopwatch stopwatch(context_.seconds.align);
  const bool moved = guess_.last != nullptr && !guess_.jumped;
  shutter_.Thaw(vertices);
  PatchMatches& matches =
      patches_.Run(octaves, moved ? &guess_.last->vertices : nullptr, level > 0, vertices);
  shutter_.Freeze(vertices);
  shutter_.Freeze(matches.observations);
  return matches;
}

OutlineMatches FrameFitter::FindOutline(const Positions& vertices, const DepthMap& depths,
                                        const PatchMatches& patches, bool learn) const {
  const Stopwatch stopwatch(context_.seconds.align);
  // The paper's method knows only points.
  if (context_.problem.options.method == SolveMethod::kPaper) return {};
  OutlineMatches matches = outline_.Run(AsSeen(vertices), depths, patches, learn);
  shutter_.Freeze(matches.observations);
  return matches;
}

ShadingMatches FrameFitter::FindShading(const Positions& vertices, const DepthMap& depths,
                                        const PatchMatches& patches) const {
  const Stopwatch stopwatch(context_.seconds.align);
  return ObserveShading(context_.parts.model, context_.parts.blank_spots, AsSeen(vertices), depths,
                        patches, context_.camera, context_.frame.OctaveFor(1),
                        context_.beliefs.light);
}

absl::StatusOr<Fit> FrameFitter::SolveWith(const PatchMatches& patches,
                                           SolveRequest request) const {
  const Stopwatch stopwatch(context_.seconds.solve);
  request.evidence.points = patches.observations;
  request.missed = patches.missed;
  request.turn = guess_.turn;
  return Solve(context_.problem, request);
}

Attempt FrameFitter::FitFrom(Positions start, int level, const Shape* previous, AuditKind audit) {
  using namespace thresholds::frame;
  constexpr int kAllOctaves = 16;
  const bool thorough = audit == AuditKind::kThorough;
  Attempt best;
  // Each further pass may win back a part that the start had too far from its place.
  for (int pass = 0; pass < (guess_.jumped ? kMostPassesAfterJump : kMostPasses); ++pass) {
    const PatchMatches& patches =
        FindPatches(pass == 0 && audit != AuditKind::kNone ? kAllOctaves : 2, level, start);
    if (pass == 0) best.patches.in_view = patches.in_view;
    if (std::ssize(patches.observations) <
        std::max<int>(kLeastPatches, kLeastAlignedShare * patches.in_view))
      break;

    OutlineMatches outline = FindOutline(start, patches_.depths(), patches, false);
    ShadingMatches shading = FindShading(start, patches_.depths(), patches);
    absl::StatusOr<Fit> fit =
        SolveWith(patches, {.evidence = {{}, outline.observations, shading.shades},
                            .start = &start,
                            .level = level,
                            .previous = previous,
                            .audit = pass == 0 || thorough ? audit : AuditKind::kNone});
    if (!fit.ok()) break;
    const bool deepened = fit->level > level;
    start = fit->vertices;
    level = fit->level;
    const float share = 1.0F * fit->inliers.size() / patches.in_view;
    const float gain = share - best.sighted.confirmed_share;
    if (gain > -kWorthwhileGain || std::ssize(fit->inliers) > best.found()) {
      KeepAudit(best.sighted.fit, *fit);
      best = {
          {*std::move(fit), patches.observations, std::move(outline), std::move(shading), share},
          patches};
    }
    // A finer level brings more patches with it.
    if (deepened && thorough) continue;
    if (gain < (guess_.jumped ? kWorthwhileGain / 2 : kWorthwhileGain) || share > kAmpleShare)
      break;
  }
  if (best.found() > 0) ReachOutline(previous, audit, best);
  return best;
}

// The outline was looked for around a shape that had yet to be fitted, and may be further out.
void FrameFitter::ReachOutline(const Shape* previous, AuditKind audit, Attempt& attempt) const {
  using namespace thresholds::frame;
  Sighted& sighted = attempt.sighted;
  const bool learn = guess_.turn % kFramesBetweenLessons == 2;
  if (!learn && !guess_.jumped && sighted.outline.unreached < kLeastUnreached) return;
  DepthMap depths;
  for (int round = 0;; ++round) {
    depths.Draw(context_.parts.model, AsSeen(sighted.fit.vertices));
    OutlineMatches outline = FindOutline(sighted.fit.vertices, depths, attempt.patches, learn);
    const bool progress =
        outline.reached >= sighted.outline.reached + (round == 0 ? 0 : kLeastUnreached / 2) ||
        outline.observations.size() >= sighted.outline.observations.size() + kLeastUnreached;
    sighted.outline.beliefs = outline.beliefs;
    sighted.outline.reached = outline.reached;
    if (round == kMostOutlineRounds || !progress || outline.unreached < kLeastUnreached) return;

    ShadingMatches shading = FindShading(sighted.fit.vertices, depths, attempt.patches);
    // With the outline nearly in place, the ways in which blank parts may lean can be told apart.
    const bool audit_again = audit == AuditKind::kThorough && round == 1;
    absl::StatusOr<Fit> fit =
        SolveWith(attempt.patches, {.evidence = {{}, outline.observations, shading.shades},
                                    .start = &sighted.fit.vertices,
                                    .level = sighted.fit.level,
                                    .previous = previous,
                                    .audit = audit_again ? audit : AuditKind::kNone});
    if (!fit.ok()) return;
    KeepAudit(sighted.fit, *fit);
    sighted.fit = *std::move(fit);
    sighted.outline = std::move(outline);
    sighted.shading = std::move(shading);
  }
}

int FrameFitter::Probe(Positions vertices) {
  if (!InFront(vertices)) return 0;
  const PatchMatches& patches = FindPatches(1, 1, vertices);
  if (patches.observations.empty()) return 0;
  return patches.observations.size() +
         FindOutline(vertices, patches_.depths(), patches, false).observations.size();
}

absl::StatusOr<Fit> FrameFitter::BendOn(const Attempt& attempt, float strength) const {
  const Fit& fit = attempt.sighted.fit;
  return SolveWith(attempt.patches, {.evidence = {},
                                     .start = &fit.vertices,
                                     .level = std::max(1, fit.level),
                                     .continuation = strength});
}

}  // namespace lamina
