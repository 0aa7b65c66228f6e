#include "lamina/core/model/level.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace lamina {
namespace {

std::vector<int> Sequence(int count) {
  std::vector<int> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

Eigen::VectorXd AreaShares(const Mesh& mesh) {
  Eigen::VectorXd shares = Eigen::VectorXd::Zero(mesh.vertices.cols());
  for (const Face& face : mesh.faces) {
    for (const int vertex : face) shares[vertex] += AreaNormal(face, mesh.vertices).norm();
  }
  return shares / shares.sum();
}

std::vector<Level::BendingEntry> LowerEntries(const Eigen::MatrixXd& matrix,
                                              const std::vector<int>& order) {
  std::vector<Level::BendingEntry> entries;
  for (int column = 0; column < matrix.cols(); ++column) {
    for (int row = column; row < matrix.rows(); ++row) {
      const double value = matrix(order[row], order[column]);
      if (value != 0) entries.push_back({row, column, value});
    }
  }
  return entries;
}

// P moves wrinkles about but cannot bend them, so it cannot keep the lengths across them exactly.
// Holding it to them would lock the surface. Returns the weight that is left.
float LoosenAcrossWrinkles(const Mesh& mesh, Lattice& lattice) {
  constexpr double kHalvingTurn = 0.15;  // Between the normals at a link's ends, in radians.
  const Points normals = VertexNormals(mesh.faces, mesh.vertices);
  float total_weight = 0;
  for (Link& link : lattice.links) {
    const double turn =
        (normals.col(lattice.vertices[link.from]) - normals.col(lattice.vertices[link.to])).norm();
    link.weight /= 1 + (turn / kHalvingTurn) * (turn / kHalvingTurn);
    total_weight += link.weight;
  }
  return total_weight;
}

struct BandOrder {
  std::vector<int> vertices;
  int bandwidth;
};

// Sweeps a line over the mesh in many directions, and keeps the best.
BandOrder NarrowestOrder(const Mesh& mesh, const std::vector<std::array<int, 2>>& coupled) {
  constexpr int kDirections = 36;
  const int count = mesh.vertices.cols();
  const Eigen::Matrix3d axes = FindPrincipalAxes(mesh.vertices).directions;
  BandOrder best{Sequence(count), count - 1};
  std::vector<int> order = Sequence(count);
  std::vector<int> place(count);
  for (int direction = 0; direction < kDirections; ++direction) {
    const double angle = (direction + 0.5) * std::numbers::pi / kDirections;
    const Eigen::Vector3d sweep = std::cos(angle) * axes.col(2) + std::sin(angle) * axes.col(1);
    const Eigen::RowVectorXd offsets = sweep.transpose().lazyProduct(mesh.vertices);
    std::ranges::sort(order, [&](int a, int b) { return offsets[a] < offsets[b]; });
    for (int i = 0; i < count; ++i) place[order[i]] = i;
    int bandwidth = 0;
    for (const auto& [a, b] : coupled)
      bandwidth = std::max(bandwidth, std::abs(place[a] - place[b]));
    if (bandwidth < best.bandwidth) best = {order, bandwidth};
  }
  return best;
}

}  // namespace

void Level::Expand(const Positions& control_positions, Positions& vertices) const {
  if (!is_identity()) return vertex_basis.Apply(control_positions, vertices);
  vertices.resize(3, size());
  for (int i = 0; i < size(); ++i) vertices.col(controls[i]) = control_positions.col(i);
}

Positions Level::ControlsOf(const Positions& vertices) const {
  Positions positions(3, size());
  for (int i = 0; i < size(); ++i) positions.col(i) = vertices.col(controls[i]);
  return positions;
}

size_t Level::MemoryBytes() const {
  return vertex_basis.MemoryBytes() + node_basis.MemoryBytes() +
         bending.size() * sizeof(BendingEntry) + lattice.links.size() * sizeof(Link) +
         lattice.facets.size() * sizeof(Lattice::Facet);
}

Level MakeLevel(const Mesh& mesh, const std::vector<Edge>& edges,
                const Parameterization& parameterization, int most_nodes) {
  const RowMatrixXd& basis = parameterization.basis;
  Level level;
  level.controls = parameterization.controls;
  level.vertex_basis.Resize(basis.rows(), basis.cols());
  for (int vertex = 0; vertex < basis.rows(); ++vertex) {
    Eigen::Map<Eigen::RowVectorXf>(level.vertex_basis.row(vertex), basis.cols()) =
        basis.row(vertex).cast<float>();
  }
  level.lattice = basis.rows() <= most_nodes ? WholeLattice(mesh, edges, Sequence(basis.rows()))
                                             : SampledLattice(mesh, edges, most_nodes);
  level.fidelity = LoosenAcrossWrinkles(mesh, level.lattice);
  level.node_basis = level.vertex_basis.Select(level.lattice.vertices);
  level.bending = LowerEntries(parameterization.bending, Sequence(level.size()));
  level.bandwidth = level.size() - 1;
  level.center_weights = (basis.transpose() * AreaShares(mesh)).cast<float>();
  return level;
}

Level MakeIdentityLevel(const Mesh& mesh, const std::vector<Edge>& edges,
                        const Eigen::MatrixXd& bending) {
  std::vector<std::array<int, 2>> coupled;
  for (const auto& entry : LowerEntries(bending, Sequence(bending.cols()))) {
    coupled.push_back({entry.row, entry.column});
  }
  for (const Edge& edge : edges) coupled.push_back(edge.vertices);
  const BandOrder order = NarrowestOrder(mesh, coupled);

  Level level;
  level.controls = order.vertices;
  level.lattice = WholeLattice(mesh, edges, order.vertices);
  level.bending = LowerEntries(bending, order.vertices);
  level.bandwidth = order.bandwidth;
  level.center_weights = AreaShares(mesh)(order.vertices).cast<float>();
  return level;
}

}  // namespace lamina
