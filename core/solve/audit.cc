#include "lamina/core/solve/audit.h"

#include <algorithm>

#include "lamina/core/solve/contest.h"
#include "lamina/core/solve/resolution.h"
#include "lamina/core/solve/thresholds.h"

namespace lamina {
namespace {

// Finer levels tell the ways to lean apart no better than this one, at several times the cost.
constexpr int kFinestContest = 1;

// The contest's winner with the final cost.
std::optional<Fit> FinishWinner(const Contest& contest, Descender& descender, int level) {
  const Positions start = contest.Winner();
  std::optional<Fit> winner = descender.Finish(level, start, nullptr);
  // The full prior on bending can pull a curled corner back over to the wrong side.
  if (winner &&
      (winner->vertices - start).colwise().norm().maxCoeff() > thresholds::shape::kLongestSlide) {
    winner = descender.Finish(level, start, nullptr, {.bending = kContestBending});
  }
  if (!winner) return std::nullopt;
  winner->misfit = Misfit(descender, winner->vertices);
  winner->rivals = contest.Rivals();
  return winner;
}

// For a contest in which `fit` was defended.
void Crown(const Contest& contest, Descender& descender, Fit& fit) {
  if (contest.defended()) {
    fit.rivals = contest.Rivals();
  } else if (!contest.empty()) {
    fit = FinishWinner(contest, descender, fit.level).value_or(fit);
  }
}

int PartsToFlip(const Descender& descender) {
  const SurfaceModel& model = descender.model();
  // The steps of a level with a dense P are dear, and many matches leave few minima.
  const bool worthwhile = model.fine.front().is_identity() ||
                          descender.inliers().size() < thresholds::shape::kManyInliers;
  return model.planar && worthwhile ? 5 : 0;
}

// A tracked shape can pass through a flat state and come out leaning the wrong way, and can come to
// need more detail or less. A frame does one small part of checking that.
void AuditInTurn(Descender& descender, const SolveRequest& request, Fit& fit) {
  const int turn = request.turn;
  const bool worsened = request.previous == nullptr || fit.misfit > 2 * request.previous->misfit;
  if ((turn % 4 == 1 || worsened) && TryFiner(descender, request.previous, fit)) return;
  if (turn % 8 == 7 && fit.level > 0) {
    TryCoarser(descender, request.previous, fit);
    return;
  }
  // A smooth surface with print all over that fits well seldom leans the wrong way.
  const bool blank = 4 * request.evidence.outline.size() > request.evidence.points.size();
  const bool doubtful = fit.level > 0 || blank || fit.misfit > thresholds::detail::kDoubtfulMisfit;
  if (!doubtful && turn % 3 != 0) return;
  Contest contest(descender, std::min(fit.level, kFinestContest), request.missed);
  contest.Defend(fit.vertices);
  const int count = fit.level == 0 && blank ? 2 : 1;
  for (int i = 0; i < count && !contest.empty(); ++i) {
    contest.TakeTurn((doubtful ? turn : turn / 3) * count + i);
  }
  Crown(contest, descender, fit);
}

}  // namespace

void SearchThoroughly(Descender& descender, const Positions& control_rays,
                      std::span<const MeshPoint> missed, std::optional<Fit>& fit) {
  Contest smooth(descender, 0, missed);
  if (fit) smooth.Defend(fit->vertices);
  smooth.Search(control_rays);
  smooth.FlipParts(0, PartsToFlip(descender));
  if (fit) {
    Crown(smooth, descender, *fit);
  } else if (!smooth.empty()) {
    fit = FinishWinner(smooth, descender, 0);
  }
  if (!fit || (fit->level == 0 && !TryFiner(descender, nullptr, *fit))) return;

  // A level that is too coarse for the surface may have ranked the shapes wrongly.
  Contest detailed(descender, kFinestContest, missed);
  detailed.Defend(fit->vertices);
  for (const Fit::Rival& rival : fit->rivals) detailed.Enter(rival.vertices);
  detailed.FlipParts(0, 6);
  Crown(detailed, descender, *fit);
  TryFiner(descender, nullptr, *fit);
}

void Audit(Descender& descender, const SolveRequest& request, Fit& fit) {
  if (request.audit == AuditKind::kNone) return;
  fit.misfit = Misfit(descender, fit.vertices);
  if (request.audit == AuditKind::kInTurn) return AuditInTurn(descender, request, fit);
  std::optional<Fit> searched = fit;
  SearchThoroughly(descender, ControlRaysOf(descender.model(), fit.vertices), request.missed,
                   searched);
  fit = searched.value_or(fit);
}

}  // namespace lamina
