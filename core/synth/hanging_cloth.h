// A cloth in a gusty wind, on three pegs along its top edge that draw together and part again.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <vector>

#include "lamina/core/synth/cloth.h"

namespace lamina::synth {

struct ClothRecording {
  static constexpr int kRate = 60;  // Shapes a second.

  int columns = 0;
  int rows = 0;
  std::vector<Cloth::Nodes> shapes;  // Centred on the origin on average, in the unit of `size`.
};

// About four seconds. Whatever its `size`, it moves as a cloth 0.6 m across does. `strength`, up
// to 2, scales the wind and how far the pegs travel.
ClothRecording RecordHangingCloth(const Eigen::Vector2d& size, uint64_t seed, double strength);

}  // namespace lamina::synth
