// A shutter that exposes row y at frame + readout · (y / height - 0.5).
#pragma once

#include "lamina/core/geometry/mesh.h"
#include "lamina/core/synth/scene.h"

namespace lamina::synth {

// Each vertex where it is when the row that sees it is exposed. Drawn all at once, they give the
// rolling shutter's picture. The surface must cross the rows more slowly than the shutter does.
Points SeenByRollingShutter(const Scene& scene, double frame, double readout);

}  // namespace lamina::synth
