// The ways in which a surface may lean compete for the lowest cost, on one level. The shape of the
// frame before has no say in it, or a wrong one would keep itself alive.
#pragma once

#include <vector>

#include "lamina/core/solve/descender.h"
#include "lamina/core/solve/flips.h"

namespace lamina {

// The sight lines (u, v, 1) of a shape's coarse control vertices.
inline Positions ControlRaysOf(const SurfaceModel& model, const Positions& vertices) {
  const Positions controls = model.coarse.ControlsOf(vertices);
  return controls.array().rowwise() / controls.row(2).array();
}

class Contest {
 public:
  // See SolveRequest for `missed`.
  Contest(Descender& descender, int level, std::span<const MeshPoint> missed)
      : descender_(descender), level_(level), missed_(missed) {}

  // Enters the present fit. Another must then be clearly better to win.
  void Defend(const Positions& vertices);
  void Enter(const Positions& vertices);

  // Enters the best of what the coarse level reaches from scratch. `control_rays` are the sight
  // lines of its control vertices.
  void Search(const Positions& control_rays);

  // Enters the leader with a part mirrored, for the most plausible parts from `first` up to `end`.
  void FlipParts(int first, int end);

  // Enters a single one of all those starts, another at each turn. There must be a leader.
  void TakeTurn(int turn);

  bool empty() const { return minima_.empty(); }
  bool defended() const { return defended_; }
  Positions Winner() const { return VerticesOf(minima_.front()); }
  // The others, with their odds against the winner.
  std::vector<Fit::Rival> Rivals() const;

 private:
  const Level& level() const { return descender_.model().fine[level_]; }
  Positions VerticesOf(const Minimum& minimum) const;
  Doubts DoubtsAboutLeader() const;
  void EnterControls(Positions start, bool rough);
  void EnterCoarse(const Minimum& minimum);

  Descender& descender_;
  int level_;
  std::span<const MeshPoint> missed_;
  std::vector<Minimum> minima_;  // The lowest first.
  bool defended_ = false;        // Whether the leader is the one that was defended.
};

}  // namespace lamina
