#include "lamina/core/model/level.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lamina/core/model/band_order.h"

namespace lamina {
namespace {

std::vector<int> Sequence(int count) {
  std::vector<int> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

std::vector<BendingEntry> LowerEntries(const Eigen::MatrixXd& matrix,
                                       const std::vector<int>& order) {
  std::vector<BendingEntry> entries;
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

// The mesh with vertex order[i] as its vertex i.
Mesh Renumbered(const Mesh& mesh, const std::vector<int>& order) {
  std::vector<int> place(order.size());
  for (int i = 0; i < std::ssize(order); ++i) place[order[i]] = i;
  Mesh result{mesh.vertices(Eigen::all, order), mesh.faces};
  for (Face& face : result.faces) face = {place[face[0]], place[face[1]], place[face[2]]};
  return result;
}

// All but the bending, whose matrix has the given entries.
Level BandedLevel(const Mesh& mesh, const std::vector<Edge>& edges,
                  const std::vector<BendingEntry>& entries) {
  std::vector<std::array<int, 2>> coupled;
  coupled.reserve(entries.size() + edges.size());
  for (const BendingEntry& entry : entries) coupled.push_back({entry.row, entry.column});
  for (const Edge& edge : edges) coupled.push_back(edge.vertices);
  const BandOrder order = NarrowestOrder(mesh, coupled);

  Level level;
  level.controls = order.vertices;
  level.lattice = WholeLattice(mesh, edges, order.vertices);
  level.bandwidth = order.bandwidth;
  level.center_weights = AreaShares(mesh)(order.vertices).cast<float>();
  return level;
}

// Rows of P for points on the facets between its nodes. Those of a curved surface are off the
// facets, and the least change that puts them right keeps P exact on affine images of the rest
// shape.
Basis BasisFor(const Level& level, const Positions& rest_controls, const Points& rest_points) {
  Basis basis;
  basis.Resize(rest_points.cols(), level.size());
  const Positions centered = rest_controls.colwise() - rest_controls.rowwise().mean();
  const Eigen::Matrix3f spread = centered.lazyProduct(centered.transpose());
  // The ridge leaves a flat surface as it is.
  const Positions shifts = (spread + 1e-5F * spread.trace() * Eigen::Matrix3f::Identity())
                               .inverse()
                               .lazyProduct(centered);
  for (int i = 0; i < basis.rows(); ++i) {
    const MeshPoint& foot = level.embedding.feet()[i];
    basis.Blend(i, level.node_basis, level.lattice.faces[foot.facet], foot.barycentric);
    Eigen::Map<Eigen::VectorXf> row(basis.row(i), level.size());
    const Eigen::Vector3f miss = rest_points.col(i).cast<float>() - rest_controls.lazyProduct(row);
    row += shifts.transpose().lazyProduct(miss);
  }
  return basis;
}

}  // namespace

void Level::Expand(const Positions& control_positions, Positions& vertices) const {
  if (!is_identity()) return vertex_basis.Apply(control_positions, vertices);
  if (!embedding.empty()) {
    vertices = embedding.Carry(control_positions);
    return;
  }
  vertices.resize(3, size());
  for (int i = 0; i < size(); ++i) vertices.col(controls[i]) = control_positions.col(i);
}

Positions Level::NodesOf(const Positions& control_positions) const {
  if (is_identity()) return control_positions;
  Positions nodes;
  node_basis.Apply(control_positions, nodes);
  return nodes;
}

Positions Level::ControlsOf(const Positions& vertices) const {
  Positions positions(3, size());
  for (int i = 0; i < size(); ++i) {
    if (control_feet.empty()) {
      positions.col(i) = vertices.col(controls[i]);
    } else {
      positions.col(i) = PositionOf(control_feet[i], control_faces, vertices);
    }
  }
  return positions;
}

void Level::PlaceUnder(const Mesh& model_mesh, const Mesh& own_mesh) {
  embedding = Embedding(model_mesh, Renumbered(own_mesh, lattice.vertices));
  const std::vector<MeshPoint> feet = FeetOn(own_mesh, model_mesh);
  for (const int vertex : controls) {
    control_feet.push_back(feet[vertex]);
    control_feet.back().facet = control_faces.size();
    control_faces.push_back(model_mesh.faces[feet[vertex].facet]);
  }
  if (is_identity()) return;
  vertex_basis =
      BasisFor(*this, own_mesh.vertices(Eigen::all, controls).cast<float>(), model_mesh.vertices);
}

size_t Level::MemoryBytes() const {
  return vertex_basis.MemoryBytes() + node_basis.MemoryBytes() +
         bending.size() * sizeof(BendingEntry) + lattice.links.size() * sizeof(Link) +
         2 * lattice.faces.size() * sizeof(Face) + hinges.size() * sizeof(Hinge) +
         embedding.MemoryBytes() + control_feet.size() * (sizeof(MeshPoint) + sizeof(Face));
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
  Level level = BandedLevel(mesh, edges, LowerEntries(bending, Sequence(bending.cols())));
  level.bending = LowerEntries(bending, level.controls);
  return level;
}

Level MakeHingedLevel(const Mesh& mesh, bool planar) {
  const std::vector<Edge> edges = FindEdges(mesh.faces);
  Level level = BandedLevel(mesh, edges, FindHinges(mesh, edges, planar).entries);
  const Mesh ordered = Renumbered(mesh, level.controls);
  Hinges hinges = FindHinges(ordered, FindEdges(ordered.faces), planar);
  level.hinges = std::move(hinges.hinges);
  level.bending = std::move(hinges.entries);
  return level;
}

}  // namespace lamina
