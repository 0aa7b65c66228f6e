#include "lamina/core/model/surface_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lamina/core/geometry/status.h"
#include "lamina/core/model/sampling.h"

namespace lamina {
namespace {

// A planar mesh of this size is solved in a band for less than kDefaultControls cost densely.
constexpr int kMostBandedVertices = 300;
constexpr int kDefaultControls = 80;
// A level's lattice has this many nodes for each control vertex, unless the whole mesh is hardly
// more.
constexpr int kNodesPerControl = 4;
constexpr int kMostWholeMeshNodes = 320;

Regularizer RegularizerOf(const Mesh& mesh, bool planar, double sigma) {
  return planar ? PlanarRegularizer(mesh) : NonPlanarRegularizer(mesh, sigma);
}

// The energy that the regulariser gives a flat unit square of curvature 1.
absl::StatusOr<double> UnitBendingEnergy(bool planar, double sigma) {
  constexpr int kSide = 7;
  Mesh square{Points(3, kSide * kSide), {}};
  std::vector<int> all(square.vertices.cols());
  for (int i = 0; i < std::ssize(all); ++i) {
    const auto [row, column] = std::div(i, kSide);
    all[i] = i;
    square.vertices.col(i) = Eigen::Vector3d(column, row, 0) / (kSide - 1);
    if (row == 0 || column == 0) continue;
    square.faces.push_back({i, i - 1, i - kSide});
    square.faces.push_back({i - 1, i - kSide - 1, i - kSide});
  }
  LAMINA_ASSIGN_OR_RETURN(const Parameterization flat,
                          Parameterize(RegularizerOf(square, planar, sigma), all.size(), all));
  const Eigen::VectorXd heights = square.vertices.row(0).array().square() / 2;
  return heights.dot(flat.bending * heights);
}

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

// An even sample of a plate with one small bump can miss the bump, which would then be
// undetermined.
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

absl::StatusOr<std::vector<int>> ChooseControls(const CleanMesh& clean,
                                                const std::vector<Edge>& edges, bool planar,
                                                const ModelOptions& options) {
  const Points& vertices = clean.mesh().vertices;
  const int vertex_count = vertices.cols();
  int count = options.control_count;
  if (count == 0) {
    count = planar && vertex_count <= kMostBandedVertices ? vertex_count : kDefaultControls;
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
  return EvenControls(vertices, edges, count, planar);
}

// A leaves every affine image of the rest shape free, so the control vertices must pin that down.
absl::Status CheckSpan(const Mesh& mesh, const std::vector<int>& controls, bool planar) {
  constexpr double kLeastShare = 1e-3;
  const Eigen::Vector3d whole = FindPrincipalAxes(mesh.vertices).spreads;
  const Eigen::Vector3d part = FindPrincipalAxes(mesh.vertices(Eigen::all, controls)).spreads;
  if (part[1] < kLeastShare * whole[1])
    return InvalidArgument("the control vertices lie on a line");
  if (!planar && whole[0] > 1e-6 && part[0] < kLeastShare * whole[0]) {
    return InvalidArgument("the control vertices lie in a plane, but the template does not");
  }
  return absl::OkStatus();
}

// See Level::trend. The monomials are made orthonormal under the bending energy, one after another.
Eigen::MatrixXd TrendOf(const SurfaceModel& model, const Level& level) {
  const Eigen::Array2Xd flat =
      model.axes.transpose().lazyProduct(level.ControlsOf(model.rest)).cast<double>();
  Eigen::MatrixXd trend = Eigen::MatrixXd::Zero(7, level.size());
  std::vector<std::pair<Eigen::VectorXd, Eigen::VectorXd>> bends;  // Each with Pᵀ Aᵀ A P times it.
  for (const auto& [degree, spared] : {std::pair(2, 0.9), std::pair(3, 0.7)}) {
    for (int power = 0; power <= degree; ++power) {
      Eigen::VectorXd bend = flat.row(0).pow(power) * flat.row(1).pow(degree - power);
      for (const auto& [earlier, force] : bends) bend -= bend.dot(force) * earlier;
      Eigen::VectorXd force = Eigen::VectorXd::Zero(level.size());
      for (const auto& [row, column, value] : level.bending) {
        force[row] += value * bend[column];
        if (row != column) force[column] += value * bend[row];
      }
      // A few control vertices cannot show every bend.
      const double size = std::sqrt(std::max(0.0, bend.dot(force)));
      if (size < 1e-4) continue;
      trend.row(bends.size()) = std::sqrt(spared) / size * force;
      bends.emplace_back(bend / size, force / size);
    }
  }
  return trend;
}

}  // namespace

size_t SurfaceModel::MemoryBytes() const {
  return faces.size() * sizeof(Face) + rest.size() * sizeof(float) + coarse.MemoryBytes() +
         fine.MemoryBytes();
}

absl::StatusOr<SurfaceModel> BuildSurfaceModel(const CleanMesh& clean,
                                               const ModelOptions& options) {
  LAMINA_RETURN_IF_ERROR(ValidateModelOptions(options));
  Mesh mesh = clean.mesh();
  SurfaceModel model;
  model.unit = std::sqrt(SurfaceArea(mesh));
  mesh.vertices = (mesh.vertices.colwise() - mesh.vertices.rowwise().mean().eval()) / model.unit;
  model.faces = mesh.faces;
  const PrincipalAxes axes = FindPrincipalAxes(mesh.vertices);
  model.axes << axes.directions.col(2).cast<float>(), axes.directions.col(1).cast<float>();
  model.width = axes.spreads[1];
  model.rest = mesh.vertices.cast<float>();
  model.planar = options.regularizer == RegularizerKind::kAutomatic
                     ? IsNearlyPlanar(mesh)
                     : options.regularizer == RegularizerKind::kPlanar;

  const std::vector<Edge> edges = FindEdges(mesh.faces);
  LAMINA_ASSIGN_OR_RETURN(const std::vector<int> fine,
                          ChooseControls(clean, edges, model.planar, options));
  LAMINA_RETURN_IF_ERROR(CheckSpan(mesh, fine, model.planar));
  const std::vector<int> coarse = EvenControls(mesh.vertices, edges, kCoarseControls, model.planar);
  std::vector<int> both = fine;
  both.insert(both.end(), coarse.begin(), coarse.end());
  std::ranges::sort(both);
  both.erase(std::unique(both.begin(), both.end()), both.end());

  LAMINA_ASSIGN_OR_RETURN(const double unit_energy, UnitBendingEnergy(model.planar, options.sigma));
  model.paper_bending_scale = unit_energy / mesh.faces.size();
  const Regularizer regularizer =
      RegularizerOf(mesh, model.planar, options.sigma) / std::sqrt(unit_energy);
  LAMINA_ASSIGN_OR_RETURN(const Parameterization whole,
                          Parameterize(regularizer, mesh.vertices.cols(), both));

  const auto node_count = [&](const std::vector<int>& controls) -> int {
    if (mesh.vertices.cols() <= kMostWholeMeshNodes) return mesh.vertices.cols();
    return kNodesPerControl * std::max<int>(controls.size(), kCoarseControls);
  };
  LAMINA_ASSIGN_OR_RETURN(const Parameterization coarse_part, Restrict(whole, coarse));
  model.coarse = MakeLevel(mesh, edges, coarse_part, node_count(coarse));
  if (std::ssize(fine) == mesh.vertices.cols()) {
    model.fine = MakeIdentityLevel(mesh, edges, whole.bending);
  } else {
    LAMINA_ASSIGN_OR_RETURN(const Parameterization fine_part, Restrict(whole, fine));
    model.fine = MakeLevel(mesh, edges, fine_part, node_count(fine));
  }
  if (model.planar) {
    for (Level* level : {&model.coarse, &model.fine}) level->trend = TrendOf(model, *level);
  }
  return model;
}

}  // namespace lamina
