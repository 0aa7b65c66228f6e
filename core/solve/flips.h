// Shapes that give nearly the same image as a given one.
//
// One image fixes the slope of an inextensible surface only up to its sign, so the cost has a local
// minimum for each way in which parts of the surface can lean.
#pragma once

#include <vector>

#include "lamina/core/model/basis.h"

namespace lamina {

// Keeps each point on its sight line and mirrors its depth about the mean: the same image under
// weak perspective.
Positions Mirrored(const Positions& points);

// The places, on the flat rest shape, of the observations that a shape does not explain.
struct Doubts {
  std::vector<Eigen::Vector2f> places;
  int among = 0;
};

// Up to `count` shapes in which the part beyond a straight cut is mirrored about the depth along
// the cut. `flat` has the points' places on the flat rest shape, about its centre. The most
// plausible come first: those where the surface faces the camera along the cut, and where
// the part holds many of the doubts.
std::vector<Positions> PartlyMirrored(const Eigen::Matrix2Xf& flat, const Positions& points,
                                      const Doubts& doubts, int count);

}  // namespace lamina
