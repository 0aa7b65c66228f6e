// Deformations that keep lengths, as smooth functions of time.
#pragma once

#include <cstdint>

#include "lamina/core/geometry/mesh.h"
#include "lamina/core/synth/shapes.h"

namespace lamina::synth {

enum class Deformation {
  kRigid,
  kBend,  // About an axis that turns, with a curvature that changes size and sign.
  kWave,  // A travelling S.
  kCurl,  // One corner rolls up.
  kFold,  // One end turns over, so that it shows its back and hides, or is hidden by, the rest.
};

// The vertices at `seconds`, still centred on the origin. `strength` scales the curvature.
//
// A flat shape is sampled from an exact isometry, so its edges only shorten, as chords do. A curved
// one is bent less and then relaxed to its edge lengths. A closed one is rigid.
Points Deform(const Shape& shape, Deformation deformation, double seconds, uint64_t seed,
              double strength = 1);

}  // namespace lamina::synth
