#include "lamina/core/model/control_choice.h"

#include <algorithm>

#include "lamina/core/geometry/status.h"
#include "lamina/core/model/sampling.h"

namespace lamina {
namespace {

// Without a number from the options: all vertices of a planar mesh of up to the first, which are
// solved in a band, and otherwise the second.
constexpr int kMostDefaultControls = 300;
constexpr int kDefaultControls = 80;

absl::StatusOr<std::vector<int>> GivenControls(const CleanMesh& clean,
                                               const std::vector<int>& input_vertices) {
  std::vector<int> controls;
  for (const int input_vertex : input_vertices) {
    LAMINA_RETURN_IF_ERROR(CheckRange("an entry of model.control_vertices", input_vertex, 0,
                                      clean.input_vertex_count() - 1));
    const std::optional<int> vertex = clean.VertexFromInput(input_vertex);
    if (!vertex) {
      return InvalidArgument("model.control_vertices has ", input_vertex, ", which is in no face");
    }
    if (std::ranges::find(controls, *vertex) != controls.end()) {
      return InvalidArgument("model.control_vertices has the place of ", input_vertex, " twice");
    }
    controls.push_back(*vertex);
  }
  return controls;
}

absl::StatusOr<std::vector<int>> PlaceControls(const CleanMesh& clean, bool planar,
                                               const ModelOptions& options) {
  const Points& vertices = clean.mesh().vertices;
  const int vertex_count = vertices.cols();
  int count = options.control_count;
  if (count == 0) {
    count = planar && vertex_count <= kMostDefaultControls ? vertex_count : kDefaultControls;
  }
  switch (options.control_placement) {
    case ControlPlacement::kGiven:
      return GivenControls(clean, options.control_vertices);
    case ControlPlacement::kRandom:
      return DrawVertices(vertex_count, count, options.seed);
    case ControlPlacement::kAll:
      if (vertex_count > kMaxControlVertices) {
        return InvalidArgument("model.control_placement is 'all' and the mesh has ", vertex_count,
                               " vertices, but at most ", kMaxControlVertices,
                               " can be control vertices");
      }
      count = vertex_count;
      break;
    case ControlPlacement::kEven:
      break;
  }
  return EvenControls(vertices, FindEdges(clean.mesh().faces), count, planar);
}

absl::Status CheckSpan(const Mesh& mesh, const std::vector<int>& controls, bool planar) {
  constexpr double kLeastShare = 1e-3;
  const Eigen::Vector3d whole = FindPrincipalAxes(mesh.vertices).spreads;
  const Eigen::Vector3d part = FindPrincipalAxes(mesh.vertices(Eigen::all, controls)).spreads;
  if (part[1] < kLeastShare * whole[1])
    return InvalidArgument("the control vertices lie on a line");
  if (!planar && whole[0] > 1e-6 * whole[2] && part[0] < kLeastShare * whole[0]) {
    return InvalidArgument("the control vertices lie in a plane, but the template does not");
  }
  return absl::OkStatus();
}

}  // namespace

bool AsksForControls(const ModelOptions& options) {
  return options.control_placement != ControlPlacement::kEven || options.control_count != 0;
}

std::vector<int> EvenControls(const Points& vertices, const std::vector<Edge>& edges, int count,
                              bool planar) {
  std::vector<int> controls = SpreadEvenly(vertices, edges, count).vertices;
  const PrincipalAxes sample = FindPrincipalAxes(vertices(Eigen::all, controls));
  if (planar || sample.spreads[0] >= 0.1 * FindPrincipalAxes(vertices).spreads[0]) return controls;
  int highest = 0;
  sample.directions.col(0)
      .transpose()
      .lazyProduct(vertices.colwise() - sample.center)
      .cwiseAbs()
      .maxCoeff(&highest);
  if (std::ranges::find(controls, highest) == controls.end()) controls.back() = highest;
  return controls;
}

absl::StatusOr<std::vector<int>> ChooseControls(const CleanMesh& clean, bool planar,
                                                const ModelOptions& options) {
  LAMINA_ASSIGN_OR_RETURN(std::vector<int> controls, PlaceControls(clean, planar, options));
  if (AsksForControls(options)) LAMINA_RETURN_IF_ERROR(CheckSpan(clean.mesh(), controls, planar));
  return controls;
}

}  // namespace lamina
