#include "lamina/core/find/tiles.h"

#include <optional>

#include "lamina/core/find/thresholds.h"
#include "lamina/core/geometry/stopwatch.h"
#include "lamina/core/solve/solver.h"

namespace lamina {
namespace {

std::vector<Observation> ShiftedInliers(const FrameContext& context, const Sighted& sighted,
                                        int shift) {
  return context.parts.repeats.Shifted(context.parts.model,
                                       Select(sighted.observations, sighted.fit.inliers), shift);
}

// Empty unless the frame agrees about as well with the shape one period further on.
std::optional<Sighted> TryShift(const FrameContext& context, const Sighted& best, int shift,
                                int turn, bool thorough) {
  const std::vector<Observation> shifted = ShiftedInliers(context, best, shift);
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

bool IsNearer(const Positions& first, const Positions& second, const Positions& last) {
  return last.size() != 0 &&
         (RaysOf(first) - RaysOf(last)).norm() < (RaysOf(second) - RaysOf(last)).norm();
}

// True if the shape has gained a strip, and may gain another.
bool MoveByATile(const FrameContext& context, const ImageSearch& search, bool thorough,
                 Sighted& best) {
  for (int shift = 0; shift < context.parts.repeats.count(); ++shift) {
    std::optional<Sighted> moved = TryShift(context, best, shift, search.turn, thorough);
    if (!moved) continue;
    if (moved->support() > best.support() &&
        ShiftedInliers(context, *moved, Repeats::OppositeOf(shift)).empty()) {
      best = *std::move(moved);
      return true;
    }
    if (!best.fit.tracked && IsNearer(moved->fit.vertices, best.fit.vertices, search.last.vertices))
      std::swap(best, *moved);
    best.fit.rivals.push_back({std::move(moved->fit.vertices), 1});
  }
  return false;
}

}  // namespace

void CountTiles(const FrameContext& context, const ImageSearch& search, Sighted& best) {
  using namespace thresholds::frame;
  const bool thorough = !best.fit.tracked ||
                        best.confirmed_share < kSlightDrop * search.last_share ||
                        search.turn % kFramesBetweenTileSearches == 0;
  if (!thorough && search.turn % kFramesBetweenOpinions != 0) return;
  for (int tiles = 0; tiles < kMostTiles; ++tiles) {
    if (!MoveByATile(context, search, thorough, best)) return;
  }
}

}  // namespace lamina
