// What one view says about the optics.
//
// A wrong focal length hardly shows in the reprojection error. It shows in the lengths that a shape
// must give up to fit, and only where the surface's depth varies (Bartoli, Pizarro and Collins,
// 2013). A wrong readout time shows likewise where the surface moves.
#pragma once

#include <optional>

#include "lamina/core/calibrate/view.h"

namespace lamina {

// A Gaussian in the form in which independent ones add.
struct Measurement {
  OpticsMatrix information = OpticsMatrix::Zero();
  Optics weighted_mean = Optics::Zero();

  // Of one parameter alone.
  static Measurement Of(optic::Index parameter, double value, double deviation);

  Measurement operator+(const Measurement& other) const {
    return {information + other.information, weighted_mean + other.weighted_mean};
  }
  Measurement operator*(double weight) const {
    return {weight * information, weight * weighted_mean};
  }

  // What it says of the others if the focal length may be anything.
  Measurement WithoutFocal() const;
};

struct Reading {
  Measurement formal;  // As the normal equations have it. It holds near the view's optics.
  double caution;      // The factor on its variances that the fit's own errors call for.
};

std::optional<Reading> Measure(const Problem& problem, const View& view);

}  // namespace lamina
