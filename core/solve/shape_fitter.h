// Fits the 3D shape to inliers, from as many starts as the caller affords, and keeps the best.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lamina/core/solve/fit.h"
#include "lamina/core/solve/objective.h"

namespace lamina {

// It works in the problem's workspace, which serves one at a time.
class ShapeFitter {
 public:
  // `previous`, unless null, is the shape a moment ago: most of its bending is expected to
  // last, which carries parts that the frame does not show. All arguments must outlive the fitter.
  ShapeFitter(const Problem& problem, std::span<const Observation> inliers, float noise,
              const Shape* previous = nullptr);

  // Forgets the minima so far, whose costs would not compare with the next.
  void SetNoise(float noise);

  // Descends on the fine level from a shape that is close.
  void Refine(const Positions& vertices);

  // Descends from several starts on the coarse level, and refines those that end near the lowest
  // cost. `control_rays` are the sight lines of the coarse control vertices.
  void Search(const Positions& control_rays);

  // Without inliers. Empty if no start had the observed points in front of the camera.
  std::optional<Fit> Best() const;

 public:
  struct Minimum {
    double cost;
    Positions controls;
  };
  static void Record(Minimum minimum, std::vector<Minimum>& minima);
  static double ContendingCost(const std::vector<Minimum>& minima);

  void Use(const Level& level, std::span<const Observation> observations);
  Minimum Descend(int level, const Positions& vertices, double cost_to_beat);
  void Explore(Positions start, std::vector<Minimum>& minima);
  void Challenge();

  const Problem& problem_;
  std::span<const Observation> inliers_;
  float noise_;
  const Shape* previous_;
  Objective& objective_;
  const Level* level_ = nullptr;
  int target_ = 0;
  int observation_count_ = 0;
  std::vector<Minimum> minima_;  // On the fine level, the lowest first.
};

}  // namespace lamina
