// How far a reconstruction is from the truth. Both are in the camera frame, and nothing is aligned.
#pragma once

#include "lamina/core/geometry/camera.h"
#include "lamina/core/geometry/mesh.h"

namespace lamina::synth {

// Over the vertices' 3D distances. Infinite if the counts differ, as for a frame without a mesh.
double RmsError(const Points& estimate, const Points& truth);
double MedianError(const Points& estimate, const Points& truth);

// The paper's success: at least 90% of the vertices project within 2 px of the true ones.
bool IsRegistered(const Points& estimate, const Points& truth, const Camera& camera);

// The largest relative change of an edge's length.
double MaxStrain(const Mesh& rest, const Points& vertices);

}  // namespace lamina::synth
