// Finds the vertices and faces that a mesh has more than once.
#pragma once

#include <absl/status/statusor.h>

#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina {

// For each vertex, the first vertex within `distance` that is not itself welded to an earlier one.
// No coordinate may exceed 1e18 times `distance`.
std::vector<int> Weld(const Points& vertices, double distance);

// The faces that count: on welded vertices, and without those that are repeated or have no area.
struct DistinctFaces {
  double median_edge_length = 0;
  std::vector<int> welded = {};  // As Weld gives it.
  std::vector<Face> faces = {};
  std::vector<int> input_from_facet = {};
  std::vector<int> facet_from_input = {};  // -1 for a face without area.
};
absl::StatusOr<DistinctFaces> FindDistinctFaces(const Mesh& input);

}  // namespace lamina
