// Deformations that keep lengths, as smooth functions of time.
#pragma once

#include <cstdint>
#include <functional>

#include "lamina/core/geometry/mesh.h"
#include "lamina/core/synth/shapes.h"

namespace lamina::synth {

enum class Deformation {
  kRigid,
  kBend,  // About an axis that turns, with a curvature that changes size and sign.
  kWave,  // A travelling S.
  kCurl,  // One corner rolls up.
  kFold,  // One end turns over, so that it shows its back and hides, or is hidden by, the rest.

  // These two are for flat shapes, and a curved one gets kBend instead. Every mesh of a sheet
  // samples the same surface in the same pose, but it takes a few thousand vertices to render it.
  kCreases,  // Folded paper, with three sharp creases that open and close by up to 60°.
  kDrape,    // Cloth that hangs in a gusty wind. Its threads keep their lengths, and it shears.
};

// The vertices at `seconds`, still centred on the origin. `strength` scales the curvature.
//
// Except by kDrape, a flat shape is sampled from an exact isometry, so its edges only shorten, as
// chords do. A curved one is bent less and then relaxed to its edge lengths. A closed one is rigid.
Points Deform(const Shape& shape, Deformation deformation, double seconds, uint64_t seed,
              double strength = 1);

// The same as a thread-safe function of time. It simulates kDrape once, and Deform at each call.
std::function<Points(double seconds)> MakeDeformer(const Shape& shape, Deformation deformation,
                                                   uint64_t seed, double strength = 1);

}  // namespace lamina::synth
