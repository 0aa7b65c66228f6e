#include "lamina/core/solve/contest.h"

#include <algorithm>
#include <cmath>

#include "lamina/core/solve/flips.h"
#include "lamina/core/solve/starts.h"
#include "lamina/core/solve/thresholds.h"

namespace lamina {
namespace {

bool AreTwins(const Minimum& a, const Minimum& b) {
  using thresholds::shape::kSameShape;
  return (a.controls - b.controls).colwise().squaredNorm().maxCoeff() < kSameShape * kSameShape;
}

void Record(Minimum minimum, std::vector<Minimum>& minima) {
  if (minimum.cost == INFINITY) return;
  const auto twin =
      std::ranges::find_if(minima, [&](const Minimum& other) { return AreTwins(minimum, other); });
  if (twin == minima.end()) {
    minima.push_back(std::move(minimum));
  } else if (minimum.cost < twin->cost) {
    *twin = std::move(minimum);
  }
  std::ranges::sort(minima, {}, &Minimum::cost);
}

double ContendingCost(const std::vector<Minimum>& minima) {
  using namespace thresholds::shape;
  return minima.empty() ? INFINITY : kContendingFactor * minima.front().cost + kContendingMargin;
}

}  // namespace

Positions Contest::VerticesOf(const Minimum& minimum) const {
  Positions vertices;
  level().Expand(minimum.controls, vertices);
  return vertices;
}

void Contest::Defend(const Positions& vertices) {
  Minimum minimum = descender_.Contend(level_, level().ControlsOf(vertices), false, INFINITY);
  using namespace thresholds::shape;
  minimum.cost = (1 - kDefenderShare) * minimum.cost - kDefenderMargin;
  Record(std::move(minimum), minima_);
  defended_ = !empty();
}

void Contest::EnterControls(Positions start, bool rough) {
  const double cost_to_beat = empty() ? INFINITY : minima_.front().cost;
  Minimum minimum = descender_.Contend(level_, std::move(start), rough, cost_to_beat);
  if (defended_ && minimum.cost < cost_to_beat) defended_ = AreTwins(minimum, minima_.front());
  Record(std::move(minimum), minima_);
}

void Contest::Enter(const Positions& vertices) {
  EnterControls(level().ControlsOf(vertices), true);
}

void Contest::EnterCoarse(const Minimum& minimum) {
  if (minimum.cost == INFINITY) return;
  Positions vertices;
  descender_.model().coarse.Expand(minimum.controls, vertices);
  Minimum entry{0, level().ControlsOf(vertices)};
  if (empty() || !AreTwins(entry, minima_.front())) EnterControls(std::move(entry.controls), true);
}

void Contest::Search(const Positions& control_rays) {
  const SurfaceModel& model = descender_.model();
  std::vector<Minimum> coarse;
  const auto explore = [&](Positions start) {
    Record(descender_.Explore(std::move(start), ContendingCost(coarse)), coarse);
  };
  explore(DeepestStart(model, descender_.inliers(), control_rays));
  // Many inliers that the first start explains leave nothing for the second to find.
  const size_t count = descender_.inliers().size();
  if (coarse.empty() || count < thresholds::shape::kManyInliers ||
      coarse.front().cost > thresholds::shape::kUsualCostAnInlier * count ||
      !model.coarse.lattice.is_whole_mesh()) {
    Record(descender_.ExploreFromLinear(ContendingCost(coarse)), coarse);
  }
  if (coarse.empty()) return;
  explore(Mirrored(coarse.front().controls));
  // A planar template has its parts mirrored on the finer level, which shows small ones.
  for (Positions& start : PartlyMirrored(model.FlatControlsOf(model.coarse),
                                         coarse.front().controls, {}, model.planar ? 0 : 1)) {
    explore(std::move(start));
  }
  for (const Minimum& minimum : coarse) {
    if (minimum.cost <= ContendingCost(coarse)) EnterCoarse(minimum);
  }
}

Doubts Contest::DoubtsAboutLeader() const {
  const SurfaceModel& model = descender_.model();
  const Positions vertices = Winner();
  const float gate = thresholds::shape::kCloseGate * descender_.noise() * descender_.noise();
  Doubts doubts{{}, static_cast<int>(descender_.inliers().size() + missed_.size())};
  for (const MeshPoint& point : missed_) doubts.places.push_back(model.FlatPlaceOf(point));
  for (const Observation& inlier : descender_.inliers()) {
    if (SquaredError(inlier, PositionOf(inlier, model, vertices)) > gate)
      doubts.places.push_back(model.FlatPlaceOf(inlier.point));
  }
  return doubts;
}

void Contest::FlipParts(int first, int end) {
  const SurfaceModel& model = descender_.model();
  if (empty() || end == 0) return;
  // Many inliers hold a mirrored part to its lengths by themselves.
  const bool plenty = descender_.inliers().size() >= thresholds::shape::kManyInliers;
  std::vector<Positions> starts = PartlyMirrored(
      model.FlatControlsOf(level()), minima_.front().controls, DoubtsAboutLeader(), end);
  for (int i = first; i < std::ssize(starts); ++i)
    EnterControls(std::move(starts[i]), level_ > 0 || !plenty);
}

void Contest::TakeTurn(int turn) {
  constexpr int kParts[] = {0, 1, 2, 3, 0, 4, 1, 5, 2};
  const SurfaceModel& model = descender_.model();
  if (turn % 3 != 2) {
    const int part = kParts[(turn - turn / 3) % std::size(kParts)];
    return FlipParts(part, part + 1);
  }
  if (turn / 3 % 3 == 0) {
    const Positions rays = ControlRaysOf(model, Winner());
    EnterCoarse(descender_.Explore(DeepestStart(model, descender_.inliers(), rays), INFINITY));
  } else if (turn / 3 % 3 == 1) {
    EnterControls(Mirrored(minima_.front().controls), true);
  } else {
    EnterCoarse(descender_.ExploreFromLinear(INFINITY));
  }
}

std::vector<Fit::Rival> Contest::Rivals() const {
  std::vector<Fit::Rival> rivals;
  for (size_t i = 1; i < minima_.size(); ++i) {
    const double excess = minima_[i].cost - minima_.front().cost;
    rivals.push_back({VerticesOf(minima_[i]),
                      static_cast<float>(std::exp(-excess / thresholds::shape::kCostPerLogOdds))});
  }
  return rivals;
}

}  // namespace lamina
