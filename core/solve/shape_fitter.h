// Fits the 3D shape to inliers, from as many starts as the caller affords, and keeps the best.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lamina/core/solve/fit.h"

namespace lamina {

// It works in its thread's memory, so a thread uses one at a time.
class ShapeFitter {
 public:
  // `problem` and `inliers` must outlive it.
  ShapeFitter(const Problem& problem, std::span<const Observation> inliers, float noise);

  // Descends on the fine level from a shape that is close.
  void Refine(const Positions& vertices);

  // Descends from several starts on the coarse level, and refines those that end near the lowest
  // cost. `control_rays` are the sight lines of the coarse control vertices.
  void Search(const Positions& control_rays);

  // Tries the best shape with one part leaning the other way: the `count` most plausible parts.
  void Challenge(int count);

  // Without inliers. Empty if no start had the observed points in front of the camera.
  std::optional<Fit> Best() const;

 private:
  struct Minimum {
    double cost;
    Positions controls;
  };
  static void Record(Minimum minimum, std::vector<Minimum>& minima);
  static double ContendingCost(const std::vector<Minimum>& minima);

  void Use(const Level& level);
  void Explore(Positions start, std::vector<Minimum>& minima);
  Positions Convert(const Positions& controls, const Level& from, const Level& to) const;

  const Problem& problem_;
  std::span<const Observation> inliers_;
  float noise_;
  Objective& objective_;
  const Level* level_ = nullptr;
  std::vector<Minimum> minima_;  // On the fine level, the lowest first.
};

}  // namespace lamina
