// A surface cut into parts that lie flat.
#pragma once

#include <absl/status/statusor.h>

#include <Eigen/Core>
#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina::cli {

struct Charts {
  int count = 0;
  std::vector<int> of_face;  // -1 for a face in none.
  Eigen::Matrix2Xd corners;  // Column 3f + k is corner k of face f in its chart, with y down.
};

// Each chart is a connected part as seen from one direction, which none of it turns far from. The
// corners are in the mesh's unit.
absl::StatusOr<Charts> FindCharts(const Mesh& mesh);

}  // namespace lamina::cli
