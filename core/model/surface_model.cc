#include "lamina/core/model/surface_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lamina/core/geometry/status.h"
#include "lamina/core/model/control_choice.h"
#include "lamina/core/model/working_meshes.h"
#include "lamina/core/remesh/remesh.h"

namespace lamina {
namespace {

// A level's lattice has this many nodes for each control vertex, unless the whole mesh is hardly
// more.
constexpr int kNodesPerControl = 4;
constexpr int kMostWholeMeshNodes = 320;
// P on a larger mesh would take minutes and gigabytes, so an even mesh stands in for it.
constexpr int kMostParameterizedVertices = 50'000;
constexpr int kStandInVertices = 5'000;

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

// See Level::trend. The monomials are made orthonormal under the bending energy, one after another.
Eigen::MatrixXd TrendOf(const SurfaceModel& model, const Level& level) {
  const Eigen::Array2Xd flat = model.FlatControlsOf(level).cast<double>();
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

// The paper's part of the model, on `mesh`: the coarse level, and the fine one on `controls`.
absl::Status AddLaplacianLevels(const Mesh& mesh, const std::vector<int>& controls, double sigma,
                                SurfaceModel& model) {
  const std::vector<Edge> edges = FindEdges(mesh.faces);
  const std::vector<int> coarse = EvenControls(mesh.vertices, edges, kCoarseControls, model.planar);
  std::vector<int> both = controls;
  both.insert(both.end(), coarse.begin(), coarse.end());
  std::ranges::sort(both);
  both.erase(std::unique(both.begin(), both.end()), both.end());

  LAMINA_ASSIGN_OR_RETURN(const double unit_energy, UnitBendingEnergy(model.planar, sigma));
  model.paper_bending_scale = unit_energy / mesh.faces.size();
  const Regularizer regularizer = RegularizerOf(mesh, model.planar, sigma) / std::sqrt(unit_energy);
  LAMINA_ASSIGN_OR_RETURN(const Parameterization whole,
                          Parameterize(regularizer, mesh.vertices.cols(), both));

  const auto node_count = [&](int control_count) -> int {
    if (mesh.vertices.cols() <= kMostWholeMeshNodes || !model.follows_options)
      return mesh.vertices.cols();
    return kNodesPerControl * std::max(control_count, kCoarseControls);
  };
  LAMINA_ASSIGN_OR_RETURN(const Parameterization coarse_part, Restrict(whole, coarse));
  model.coarse = MakeLevel(mesh, edges, coarse_part, node_count(coarse.size()));
  if (std::ssize(controls) == mesh.vertices.cols()) {
    model.fine.push_back(MakeIdentityLevel(mesh, edges, whole.bending));
  } else {
    LAMINA_ASSIGN_OR_RETURN(const Parameterization fine_part, Restrict(whole, controls));
    model.fine.push_back(MakeLevel(mesh, edges, fine_part, node_count(controls.size())));
  }
  return absl::OkStatus();
}

absl::Status AddWorkingLevels(const std::vector<Mesh>& meshes, double sigma, SurfaceModel& model) {
  std::vector<int> all(meshes.front().vertices.cols());
  std::iota(all.begin(), all.end(), 0);
  LAMINA_RETURN_IF_ERROR(AddLaplacianLevels(meshes.front(), all, sigma, model));
  model.coarse.PlaceUnder(meshes.back(), meshes.front());
  for (size_t i = 0; i < meshes.size(); ++i) {
    if (i > 0) model.fine.push_back(MakeHingedLevel(meshes[i], model.planar));
    if (i + 1 < meshes.size()) model.fine[i].PlaceUnder(meshes.back(), meshes[i]);
  }
  return absl::OkStatus();
}

// The vertices of the model's mesh that are nearest to the given ones of the template's.
std::vector<int> NearestVertices(const SurfaceModel& model, const std::vector<int>& vertices) {
  if (model.embedding.empty()) return vertices;
  std::vector<int> nearest;
  for (const int vertex : vertices) {
    const MeshPoint& foot = model.embedding.feet()[vertex];
    int corner = 0;
    foot.barycentric.maxCoeff(&corner);
    const int found = model.faces[foot.facet][corner];
    if (std::ranges::find(nearest, found) == nearest.end()) nearest.push_back(found);
  }
  return nearest;
}

}  // namespace

MeshPoint SurfaceModel::PointOf(const SurfacePoint& point, const Mesh& clean_mesh) const {
  const Eigen::Vector3f barycentric = point.barycentric.cast<float>();
  if (embedding.empty()) return {point.facet, barycentric};
  const Eigen::Vector3d position = PositionOf(point, clean_mesh.faces, clean_mesh.vertices);
  return embedding.Find(clean_mesh.faces[point.facet], barycentric,
                        ((position - origin) / unit).cast<float>());
}

size_t SurfaceModel::MemoryBytes() const {
  size_t bytes = faces.size() * sizeof(Face) + rest.size() * sizeof(float) +
                 embedding.MemoryBytes() + coarse.MemoryBytes();
  for (const Level& level : fine) bytes += level.MemoryBytes();
  return bytes;
}

absl::StatusOr<SurfaceModel> BuildSurfaceModel(const CleanMesh& clean,
                                               const ModelOptions& options) {
  LAMINA_RETURN_IF_ERROR(ValidateModelOptions(options));
  Mesh given = clean.mesh();
  SurfaceModel model;
  model.unit = std::sqrt(SurfaceArea(given));
  model.origin = given.vertices.rowwise().mean();
  given.vertices = (given.vertices.colwise() - model.origin) / model.unit;
  model.follows_options = AsksForControls(options);

  std::vector<Mesh> meshes;
  if (!model.follows_options) {
    meshes = MakeWorkingMeshes(given);
  } else if (given.vertices.cols() > kMostParameterizedVertices) {
    meshes = {Remesh(given, kStandInVertices)};
  }
  if (!meshes.empty()) model.embedding = Embedding(given, meshes.back());
  const Mesh& mesh = meshes.empty() ? given : meshes.back();
  model.faces = mesh.faces;
  model.rest = mesh.vertices.cast<float>();
  model.area_shares = AreaShares(mesh).cast<float>();
  const PrincipalAxes axes = FindPrincipalAxes(mesh.vertices);
  model.axes << axes.directions.col(2).cast<float>(), axes.directions.col(1).cast<float>();
  model.center = axes.center.cast<float>();
  model.width = axes.spreads[1];
  model.planar = options.regularizer == RegularizerKind::kAutomatic
                     ? IsNearlyPlanar(mesh)
                     : options.regularizer == RegularizerKind::kPlanar;

  LAMINA_ASSIGN_OR_RETURN(model.template_controls, ChooseControls(clean, model.planar, options));
  LAMINA_RETURN_IF_ERROR(model.follows_options
                             ? AddLaplacianLevels(mesh,
                                                  NearestVertices(model, model.template_controls),
                                                  options.sigma, model)
                             : AddWorkingLevels(meshes, options.sigma, model));
  if (model.planar) {
    for (Level* level : {&model.coarse, &model.fine.front()}) level->trend = TrendOf(model, *level);
  }
  return model;
}

}  // namespace lamina
