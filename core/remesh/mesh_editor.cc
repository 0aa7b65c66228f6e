// The editor's state, and the edits that move vertices.
#include "lamina/core/remesh/mesh_editor.h"

#include <algorithm>
#include <utility>

#include "lamina/core/remesh/triangle_quality.h"

namespace lamina {
namespace {

// The length of the sum of a fan's area normals, over the sum of their lengths.
constexpr double kFoldFlatness = 0.7;

}  // namespace

MeshEditor::MeshEditor(const SurfaceWalker& input, std::vector<Curve> curves)
    : input_(input),
      surface_(&input),
      curves_(std::move(curves)),
      topology_(input.mesh().faces, input.mesh().vertices.cols()) {
  const Points& points = input.mesh().vertices;
  vertices_.reserve(points.cols());
  for (int vertex = 0; vertex < points.cols(); ++vertex) {
    vertices_.push_back({points.col(vertex), IsPinched(input, vertex) ? kFixed : kFree, 0,
                         input.FacetsAround(vertex)[0]});
  }
  for (int curve = 0; curve < std::ssize(curves_); ++curve) {
    const std::vector<int>& line = curves_[curve].vertices;
    for (size_t i = 1; i < line.size(); ++i) {
      curve_of_edge_[EdgeKey(line[i - 1], line[i])] = curve;
      vertices_[line[i]].curve = curve;
      vertices_[line[i]].arc_length = curves_[curve].arc_lengths[i];
    }
    vertices_[line.front()].curve = vertices_[line.back()].curve = kFixed;
  }
}

Mesh MeshEditor::Snapshot() const {
  Mesh mesh{Points(3, vertex_limit()), {}};
  for (int vertex = 0; vertex < vertex_limit(); ++vertex) {
    mesh.vertices.col(vertex) = position(vertex);
  }
  for (const Face& face : topology_.faces()) {
    if (face[0] >= 0) mesh.faces.push_back(face);
  }
  return mesh;
}

void MeshEditor::KeepTo(const SurfaceWalker& surface) {
  surface_ = &surface;
  for (int vertex = 0; vertex < vertex_limit(); ++vertex) {
    const std::span<const int> around = surface.FacetsAround(vertex);
    if (!around.empty()) vertices_[vertex].facet = around[0];
  }
}

void MeshEditor::ReturnToInput() {
  for (int vertex = 0; vertex < vertex_limit(); ++vertex) {
    Vertex& state = vertices_[vertex];
    if (state.curve != kFree || topology_.FacetsAround(vertex).empty()) continue;
    // Noise can stop one walk early, but hardly three.
    SurfaceWalker::Landing nearest;
    for (const int start : surface_->mesh().faces[state.facet]) {
      const auto landing = input_.Walk(input_.FacetsAround(start)[0], state.position);
      if (landing.squared_distance < nearest.squared_distance) nearest = landing;
    }
    if (FanSurvives(vertex, nearest.position, -1, 0.4, false)) state.position = nearest.position;
  }
}

void MeshEditor::TryRelax(int vertex) {
  const Vertex& state = vertices_[vertex];
  if (state.curve == kFixed || topology_.FacetsAround(vertex).empty()) return;
  Vertex moved = state;
  if (state.curve == kFree) {
    // Weighting by area draws vertices to where they are sparse.
    Eigen::Vector3d pull = Eigen::Vector3d::Zero();
    Eigen::Vector3d up = Eigen::Vector3d::Zero();
    double weight = 0;
    for (const int facet : topology_.FacetsAround(vertex)) {
      const Rim rim = RimOf(facet, vertex);
      const Eigen::Vector3d u = position(rim[0]) - state.position;
      const Eigen::Vector3d v = position(rim[1]) - state.position;
      const Eigen::Vector3d normal = u.cross(v);
      const double area = normal.norm();
      up += (input_.one_sided() && normal.dot(up) < 0 ? -1.0 : 1.0) * normal;
      pull += area * (u + v);
      weight += 2 * area;
    }
    if (weight == 0) return;
    if (up.norm() < kFoldFlatness * weight / 2) {
      const Eigen::Vector3d along = FoldDirection(vertex);
      pull = along * along.dot(pull);
    } else {
      pull -= up * (up.dot(pull) / up.squaredNorm());
    }
    const auto landing = surface_->Walk(state.facet, state.position + pull / weight);
    moved.position = landing.position;
    moved.facet = landing.facet;
  } else {
    const auto [a, b] = NeighborsOnCurve(vertex);
    const double to_a = (position(a) - state.position).norm();
    const double to_b = (position(b) - state.position).norm();
    if (to_a == to_b) return;
    const double span = ArcLength(to_a > to_b ? a : b, state.curve) - state.arc_length;
    const double share = std::abs(to_a - to_b) / (2 * std::max(to_a, to_b));
    moved = OnCurve(state.curve, state.arc_length + share * span, state.facet);
  }
  if (FanSurvives(vertex, moved.position, -1, 1, false)) vertices_[vertex] = moved;
}

Eigen::Vector3d MeshEditor::NormalOf(int facet) const {
  const auto [a, b, c] = topology_.faces()[facet];
  return (position(b) - position(a)).cross(position(c) - position(a));
}

MeshEditor::Rim MeshEditor::RimOf(int facet, int vertex) const {
  const auto [a, b, c] = topology_.faces()[facet];
  return a == vertex ? Rim{b, c} : b == vertex ? Rim{c, a} : Rim{a, b};
}

MeshEditor::Rim MeshEditor::NeighborsOnCurve(int vertex) const {
  Rim neighbors = {-1, -1};
  for (const int facet : topology_.FacetsAround(vertex)) {
    for (const int other : RimOf(facet, vertex)) {
      if (other == neighbors[0] || CurveBetween(vertex, other) < 0) continue;
      neighbors[neighbors[0] < 0 ? 0 : 1] = other;
    }
  }
  return neighbors;
}

double MeshEditor::ArcLength(int vertex, int curve) const {
  if (vertices_[vertex].curve != kFixed) return vertices_[vertex].arc_length;
  return vertex == curves_[curve].vertices[0] ? 0 : curves_[curve].arc_lengths.back();
}

MeshEditor::Vertex MeshEditor::OnCurve(int curve, double arc_length, int near_facet) const {
  const Eigen::Vector3d point = curves_[curve].PointAt(arc_length, input_.mesh().vertices);
  return {point, curve, arc_length, surface_->Walk(near_facet, point).facet};
}

bool MeshEditor::IsOnFold(int vertex) const {
  const std::span<const int> around = topology_.FacetsAround(vertex);
  if (input_.one_sided() || around.size() >= EditableMesh::kHubFacets) return false;
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  double total = 0;
  for (const int facet : around) {
    const Eigen::Vector3d normal = NormalOf(facet);
    sum += normal;
    total += normal.norm();
  }
  return sum.norm() < kFoldFlatness * total;
}

Eigen::Vector3d MeshEditor::FoldDirection(int vertex) const {
  std::vector<Eigen::Vector3d> ends;
  for (const int facet : topology_.FacetsAround(vertex)) {
    const int other = RimOf(facet, vertex)[0];
    const EditableMesh::Wings edge = topology_.FindWings(vertex, other);
    if (NormalOf(edge.facets[0]).dot(NormalOf(edge.facets[1])) < 0) ends.push_back(position(other));
  }
  if (ends.size() != 2) return Eigen::Vector3d::Zero();
  return (ends[1] - ends[0]).normalized();
}

bool MeshEditor::FanSurvives(int vertex, const Eigen::Vector3d& goal, int merged, double share,
                             bool forced) const {
  // The fan's mean normal is steadier than a face's own, but means nothing on a fold or a seam.
  const int curve = vertices_[vertex].curve;
  const bool own_normals =
      input_.one_sided() || (curve >= 0 && curves_[curve].crease) || IsOnFold(vertex);
  Eigen::Vector3d up = Eigen::Vector3d::Zero();
  for (const int facet : topology_.FacetsAround(vertex)) up += NormalOf(facet);
  up.normalize();

  double worst_before = 1;
  double worst_after = 1;
  for (const int facet : topology_.FacetsAround(vertex)) {
    const auto [a, b] = RimOf(facet, vertex);
    const TriangleShape before(position(vertex), position(a), position(b));
    if (own_normals) up = before.normal.normalized();
    worst_before = std::min(worst_before, forced ? before.Quality() : before.Quality(up));
    if (a == merged || b == merged) continue;
    const TriangleShape after(goal, position(a), position(b));
    const double quality = forced ? after.Quality() : after.Quality(up);
    if (quality < kDegenerateQuality &&
        after.Quality() < std::min(kDegenerateQuality, before.Quality())) {
      return false;
    }
    worst_after = std::min(worst_after, quality);
  }
  return worst_after >= LeastQualityAfter(worst_before, share);
}

}  // namespace lamina
