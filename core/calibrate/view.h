// A frame's observations and their fit, which can be taken from one set of optics to another
// without looking at the frame again.
#pragma once

#include <vector>

#include "lamina/core/calibrate/optics.h"
#include "lamina/core/calibrate/shutter.h"
#include "lamina/core/solve/fit.h"

namespace lamina {

struct View {
  Camera first_camera;  // The optics are relative to it.
  Optics optics;
  Fit fit;
  std::vector<Observation> points;  // The fit's inliers count these.
  std::vector<Observation> outline = {};
  std::vector<Shade> shades = {};
  // Patches are nearly all right, and state their noise. Of matches, only the inliers count.
  bool of_patches = false;
  // The model's vertices `interval` seconds earlier; empty if the surface did not move here.
  Positions before = {};
  double interval = 0;

  Shutter ShutterOf(const SurfaceModel& model) const;

  // The points that a fit is made to.
  std::vector<Observation> TrustedPoints() const;

  // Moves the observations and fits them again. False if they then have no fit.
  [[nodiscard]] bool ChangeOptics(const Problem& problem, const Optics& to);
};

}  // namespace lamina
