// Temporal smoothing after Casiez, Roussel and Vogel's 1€ filter: a low-pass whose cut-off rises
// with the speed, so that a still surface is calm and a moving one does not lag. All vertices share
// one cut-off, which keeps the result a blend of whole shapes.
#pragma once

#include "lamina/core/model/basis.h"

namespace lamina {

class Smoother {
 public:
  // `strength` is above 0 and at most 1. Replaces `vertices`, in the model's unit, by their
  // smoothed positions.
  void Apply(double strength, double seconds_since_last, Positions& vertices);
  void Clear() { *this = {}; }

 private:
  Positions smoothed_;
  Positions last_input_;
  Positions velocity_;
};

}  // namespace lamina
