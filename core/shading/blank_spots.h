// Places where a template has no print, so that a frame shows only their shading.
#pragma once

#include <vector>

#include "lamina/core/appearance/appearance.h"
#include "lamina/core/geometry/clean_mesh.h"
#include "lamina/core/model/surface_model.h"

namespace lamina {

struct BlankSpot {
  MeshPoint point;
  float grey;  // In the template.
};

// On an even grid, away from print and from the border. `appearance` is of the mesh that `clean`
// was made from.
std::vector<BlankSpot> FindBlankSpots(const CleanMesh& clean, const SurfaceModel& model,
                                      const Appearance& appearance);

}  // namespace lamina
