// From a mesh as scanners and modellers leave it, to the one surface that the solver takes.
#pragma once

#include <absl/status/statusor.h>

#include "lamina/client/cli/mesh/draft.h"

namespace lamina::cli {

// It has the input's vertices, and each of its faces keeps its number. One that is left out has
// collapsed to a point, and the solver then moves its vertices with the surface near them.
struct RepairedMesh {
  Mesh mesh;
  Eigen::Matrix2Xd corner_uvs;
  std::vector<std::string> notices = {};  // Without any, it is the input.
};

// Takes one side of a sheet with thickness, joins panels that almost touch, and leaves out fins and
// debris. Refuses several large pieces. `corner_uvs` and `detail` may be empty.
absl::StatusOr<RepairedMesh> RepairMesh(const Mesh& mesh, const Eigen::Matrix2Xd& corner_uvs,
                                        const DetailMeasure& detail = nullptr);

}  // namespace lamina::cli
