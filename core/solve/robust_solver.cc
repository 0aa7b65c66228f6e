#include "lamina/core/solve/robust_solver.h"

#include <algorithm>
#include <iterator>

#include "lamina/core/geometry/status.h"
#include "lamina/core/solve/contest.h"
#include "lamina/core/solve/registration.h"
#include "lamina/core/solve/resolution.h"
#include "lamina/core/solve/shift.h"
#include "lamina/core/solve/thresholds.h"

namespace lamina {
namespace {

// Finer levels tell the ways to lean apart no better than this one, at several times the cost.
constexpr int kFinestContest = 1;

// Makes the contest's winner the fit, unless that is the fit already.
void Crown(const Contest& contest, Descender& descender, int level, std::optional<Fit>& fit) {
  if (contest.empty()) return;
  if (!contest.defended()) {
    if (std::optional<Fit> winner = descender.Finish(level, contest.Winner(), nullptr)) {
      winner->misfit = Misfit(descender, winner->vertices);
      fit = std::move(winner);
    }
  }
  if (fit) fit->rivals = contest.Rivals();
}

int PartsToFlip(const Descender& descender) {
  constexpr size_t kFewInliers = 250;
  const SurfaceModel& model = descender.model();
  // The steps of a level with a dense P are dear, and many matches leave few minima.
  const bool worthwhile = model.fine.front().is_identity() || descender.inliers().size() < kFewInliers;
  return model.planar && worthwhile ? TUNE(nflip, 4) : 0;
}

// Tries every start, and then as fine a level as the inliers ask for. `fit` may be empty.
void SearchThoroughly(Descender& descender, const Positions& control_rays, std::span<const MeshPoint> missed, std::optional<Fit>& fit) {
  Contest smooth(descender, 0, missed);
  if (fit) smooth.Defend(fit->vertices);
  smooth.Search(control_rays);
  smooth.FlipParts(0, PartsToFlip(descender));
  Crown(smooth, descender, fit ? fit->level : 0, fit);
  if (!fit) return;
  if (fit->level == 0 && !TryFiner(descender, nullptr, *fit)) return;

  // A level that is too coarse for the surface may have ranked the shapes wrongly.
  Contest detailed(descender, kFinestContest, missed);
  detailed.Defend(fit->vertices);
  for (const Fit::Rival& rival : fit->rivals) detailed.Enter(rival.vertices);
  detailed.FlipParts(0, TUNE(nflip1, 6));
  Crown(detailed, descender, fit->level, fit);
  TryFiner(descender, nullptr, *fit);
}

// A tracked shape can pass through a flat state and come out leaning the wrong way, and can come to
// need more detail or less. Each frame does one small part of checking that, and more if the fit
// leaves a pattern in its residuals.
void AuditInTurn(Descender& descender, const SolveRequest& request, std::optional<Fit>& fit) {
  const int turn = request.turn;
  const bool worsened = request.previous == nullptr || fit->misfit > 2 * request.previous->misfit;
  if ((turn % int(TUNE(fper, 4)) == 1 || worsened) && TryFiner(descender, request.previous, *fit)) return;
  if (turn % 8 == 7) {
    TryCoarser(descender, request.previous, *fit);
    return;
  }
  const bool doubtful = fit->level > 0 || fit->misfit > TUNE(mdoubt, 0.3);
  if (!doubtful && turn % 3 != 0) return;
  Contest contest(descender, std::min(fit->level, kFinestContest), request.missed);
  contest.Defend(fit->vertices);
  if (contest.empty()) return;
  const int count = fit->level == 1 ? TUNE(nturn, 2) : 1;
  for (int i = 0; i < count; ++i) contest.TakeTurn((doubtful ? turn : turn / 3) * count + i);
  Crown(contest, descender, fit->level, fit);
}

void Audit(Descender& descender, const SolveRequest& request, std::optional<Fit>& fit) {
  if (request.audit == AuditKind::kNone) return;
  fit->misfit = Misfit(descender, fit->vertices);
  DBG("  misfit %.2f\n", fit->misfit);
  if (request.audit == AuditKind::kInTurn) return AuditInTurn(descender, request, fit);
  const Positions controls = descender.model().coarse.ControlsOf(fit->vertices);
  SearchThoroughly(descender, controls.array().rowwise() / controls.row(2).array(), request.missed, fit);
}

// Fails if the previous shape leads to no shape that fits, or only by a jump that leaves its depths
// meaningless.
std::optional<Fit> Continue(Descender& descender, const SolveRequest& request, float apparent_size) {
  using namespace thresholds::shape;
  const SurfaceModel& model = descender.model();
  const std::span<const Observation> inliers = descender.inliers();
  Positions start = request.previous->vertices;
  if (ShiftOntoRays(model, inliers, 0.03F * apparent_size, start) > kLongestShift) return std::nullopt;
  std::optional<Fit> fit = descender.Finish(request.previous->level, start, request.previous);
  if (!fit) return std::nullopt;
  Audit(descender, request, fit);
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

  if (std::optional<Fit> again = Descender(problem, {inliers}, noise)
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
  std::optional<Fit> fit = descender.Finish(request.level, *request.start, request.previous, request.continuation);
  if (!fit || !InFront(fit->vertices)) return std::nullopt;
  Audit(descender, request, fit);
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
