// Which vertices of a mesh become control vertices.
#pragma once

#include <absl/status/statusor.h>

#include <vector>

#include "lamina/core/geometry/clean_mesh.h"
#include "lamina/core/model/model_options.h"

namespace lamina {

// Whether the options name the control vertices or their number, or leave the resolution to Lamina.
bool AsksForControls(const ModelOptions& options);

// An even sample that does not miss the one bump of a plate, which would then be undetermined.
std::vector<int> EvenControls(const Points& vertices, const std::vector<Edge>& edges, int count,
                              bool planar);

// Vertices of the clean mesh. Refuses any that would leave an affine image of the rest shape free,
// as A does.
absl::StatusOr<std::vector<int>> ChooseControls(const CleanMesh& clean, bool planar,
                                                const ModelOptions& options);

}  // namespace lamina
