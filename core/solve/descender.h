// Descends from a start to the nearest minimum of the cost, on any level, for one set of inliers.
#pragma once

#include <span>

#include "lamina/core/solve/fit.h"
#include "lamina/core/solve/minimize.h"
#include "lamina/core/solve/objective.h"

namespace lamina {

struct Minimum {
  double cost = INFINITY;  // Stays so if an observed point starts behind the camera.
  Positions controls;
};

// The factor on the prior on bending when ways to lean are compared. Mirroring a part often unbends
// it, so the prior that gives the best shape would favour wrong ones.
inline constexpr float kContestBending = 0.3F;

// It works in the problem's workspace, which serves one at a time.
class Descender {
 public:
  // The evidence's points are the inliers. Without `noise`, they state their own. The problem, and
  // what the evidence refers to, must outlive the descender.
  Descender(const Problem& problem, const Evidence& evidence, std::optional<float> noise)
      : problem_(problem),
        evidence_(evidence),
        noise_(noise.value_or(1)),
        noise_is_stated_(!noise) {}

  const SurfaceModel& model() const { return problem_.model; }
  std::span<const Observation> inliers() const { return evidence_.points; }
  const Evidence& evidence() const { return evidence_; }
  float noise() const { return noise_; }
  bool noise_is_stated() const { return noise_is_stated_; }
  void set_noise(float noise) { noise_ = noise; }

  // On the coarse level, from `start` or from the paper's linear solution.
  Minimum Explore(Positions start, double cost_to_beat);
  Minimum ExploreFromLinear(double cost_to_beat);

  // With the cost by which shapes compete. `rough` says that the start is far from keeping its
  // lengths.
  Minimum Contend(int level, Positions start, bool rough, double cost_to_beat);

  // With the final cost, from the model's vertices. `previous`, unless null, is the shape a moment
  // ago. Of `priors`, the factors on bending and its continuation are read. The result has no
  // inliers, and is empty if an observed point starts behind the camera.
  std::optional<Fit> Finish(int level, const Positions& vertices, const Shape* previous,
                            const CostSettings& priors = {});

 private:
  Objective& Use(const Level& level, const Shape* previous);
  double Descend(CostSettings settings, bool rough, const StopRule& rule, Positions& controls);

  const Problem& problem_;
  Evidence evidence_;
  float noise_;
  bool noise_is_stated_;
  const Level* level_ = nullptr;
  const Shape* previous_ = nullptr;
};

}  // namespace lamina
