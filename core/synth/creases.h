// Folded paper: four flat panels, hinged on three straight creases that open and close.
#pragma once

#include <Eigen/Core>
#include <cstdint>

#include "lamina/core/geometry/mesh.h"

namespace lamina::synth {

// Where the points `rest` of a sheet of `size`, centred on the origin in the plane z = 0, are at
// `seconds`. It is an exact isometry, and no point's place depends on the other points.
//
// Mountains and valleys alternate, and each turns by between 6° and 60°, times `strength`.
Points FoldAlongCreases(const Points& rest, const Eigen::Vector2d& size, double seconds,
                        uint64_t seed, double strength);

}  // namespace lamina::synth
