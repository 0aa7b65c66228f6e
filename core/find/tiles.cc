#include "lamina/core/find/tiles.h"

#include <optional>

#include "lamina/core/find/thresholds.h"
#include "lamina/core/geometry/stopwatch.h"
#include "lamina/core/solve/solver.h"

namespace lamina {
namespace {

std::vector<Observation> SelectInliers(const Sighted& sighted) {
  return Select(sighted.observations, sighted.fit.inliers);
}

// Empty unless the frame agrees about as well with the shape one period further on.
std::optional<Sighted> TryShift(const FrameContext& context, const Sighted& best,
                                const std::vector<Observation>& shifted, int turn, bool thorough) {
  if (shifted.empty()) return std::nullopt;
  const absl::StatusOr<Fit> start =
      Timed(context.seconds.solve, [&] { return Solve(context.problem, {{shifted}}); });
  if (!start.ok()) return std::nullopt;
  // The strip that it gains is only extrapolated, and may take a full search to be found.
  absl::StatusOr<Sighted> moved = Follow(
      context,
      {.vertices = start->vertices, .level = best.fit.level, .jumped = thorough, .turn = turn});
  if (!moved.ok() || moved->support() < thresholds::frame::kComparableSupport * best.support())
    return std::nullopt;
  return *std::move(moved);
}

float RayDistance(const Sighted& sighted, const Shape& last) {
  return (RaysOf(sighted.fit.vertices) - RaysOf(last.vertices)).norm();
}

// True if the shape has moved to where more of the frame agrees, and may move again.
bool MoveByATile(const FrameContext& context, const ImageSearch& search, bool thorough,
                 Sighted& best) {
  // Without a last shape that is beyond doubt, the support is all there is to go by.
  const bool by_support = search.last.vertices.size() == 0 || search.tile_in_doubt;
  const Repeats& repeats = context.parts.repeats;
  const SurfaceModel& model = context.parts.model;
  std::vector<Observation> inliers = SelectInliers(best);
  for (int shift = 0; shift < repeats.count(); ++shift) {
    std::optional<Sighted> moved =
        TryShift(context, best, repeats.Shifted(model, inliers, shift), search.turn, thorough);
    if (!moved) continue;
    const bool better = moved->support() > best.support();
    std::vector<Observation> moved_inliers = SelectInliers(*moved);
    const bool gains_strip =
        repeats.Shifted(model, moved_inliers, Repeats::OppositeOf(shift)).empty();
    if (better && (gains_strip || by_support)) {
      best = *std::move(moved);
      best.tile_in_doubt = !gains_strip;
      return true;
    }
    if (!by_support && !best.fit.tracked &&
        RayDistance(*moved, search.last) < RayDistance(best, search.last)) {
      std::swap(best, *moved);
      inliers = std::move(moved_inliers);
    }
    best.fit.rivals.push_back({std::move(moved->fit.vertices), 1});
    best.tile_in_doubt = by_support;
  }
  return false;
}

}  // namespace

void CountTiles(const FrameContext& context, const ImageSearch& search, Sighted& best) {
  using namespace thresholds::frame;
  if (context.parts.repeats.count() == 0) return;
  const int period = search.tile_in_doubt ? kFramesBetweenOpinions : kFramesBetweenTileSearches;
  const bool thorough = !best.fit.tracked || search.turn % period == 0 ||
                        best.confirmed_share < kSlightDrop * search.last_share;
  if (!thorough && !search.tile_in_doubt && search.turn % kFramesBetweenOpinions != 0) return;
  for (int tiles = 0; tiles < kMostTiles; ++tiles) {
    if (!MoveByATile(context, search, thorough, best)) return;
  }
}

}  // namespace lamina
