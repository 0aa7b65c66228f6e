// A recording of hanging cloth as a surface that is smooth in space and time, and never ends.
#pragma once

#include <Eigen/Core>
#include <cstdint>

#include "lamina/core/geometry/mesh.h"
#include "lamina/core/synth/hanging_cloth.h"

namespace lamina::synth {

// Immutable and thread-safe.
class Drape {
 public:
  // Runs the simulation, for a sheet of `size` that is centred on the origin in the plane z = 0.
  Drape(const Eigen::Vector2d& size, uint64_t seed, double strength);

  // Where the sheet's points `rest` are at any time: the recording plays forth and back. No point's
  // place depends on the other points.
  Points At(const Points& rest, double seconds) const;

 private:
  Eigen::Vector2d size_;
  ClothRecording recording_;
};

}  // namespace lamina::synth
