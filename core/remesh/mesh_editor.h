// Local edits that keep a mesh on its surface and its curves, and that fold no face over.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include "lamina/core/remesh/curves.h"
#include "lamina/core/remesh/editable_mesh.h"
#include "lamina/core/remesh/surface_walker.h"

namespace lamina {

// Each Try… does nothing if the edit would do harm, or if its edge or vertex is gone.
class MeshEditor {
 public:
  // Starts as the mesh of `input`, which must outlive it.
  MeshEditor(const SurfaceWalker& input, std::vector<Curve> curves);

  const EditableMesh& topology() const { return topology_; }
  // Counts the removed vertices too.
  int vertex_limit() const { return vertices_.size(); }
  const Eigen::Vector3d& position(int vertex) const { return vertices_[vertex].position; }

  // Calls visit(from, to) for every edge; twice for some. `visit` may flip edges.
  template <typename Visit>
  void ForEachEdge(const Visit& visit) const {
    for (const Face& face : topology_.faces()) {
      for (int side = 0; side < 3 && face[0] >= 0; ++side) {
        const int from = face[side];
        const int to = face[(side + 1) % 3];
        if (from < to || input_.one_sided() || CurveBetween(from, to) >= 0) visit(from, to);
      }
    }
  }

  // With the removed vertices, so that the numbers stay.
  Mesh Snapshot() const;

  // Vertices keep to `surface` from now on. Its mesh is a Snapshot() of this moment.
  void KeepTo(const SurfaceWalker& surface);
  // Moves the vertices from that surface to the input's. Only flips may follow.
  void ReturnToInput();

  // Removes `from`. If `forced`, faces may turn any way as long as they keep an area.
  bool TryCollapse(int from, int to, bool forced);
  bool TrySplit(int from, int to);
  // Flips towards a Delaunay mesh, unless that moves the surface by more than `tolerance`.
  bool TryFlip(int from, int to, double tolerance);
  // Moves a vertex towards the middle of its neighbours.
  void TryRelax(int vertex);

 private:
  static constexpr int kFree = -1;
  static constexpr int kFixed = -2;

  struct Vertex {
    Eigen::Vector3d position;
    int curve = kFree;      // Or kFixed, or the curve that it slides on.
    double arc_length = 0;  // On that curve.
    int facet = 0;          // Of the surface, at or near the position.
  };
  // The two other vertices of a face around a vertex, in the face's order.
  using Rim = std::array<int, 2>;

  static uint64_t EdgeKey(int a, int b) {
    return static_cast<uint64_t>(std::min(a, b)) << 32 | std::max(a, b);
  }
  // -1 for an edge on no curve.
  int CurveBetween(int a, int b) const {
    if (vertices_[a].curve == kFree || vertices_[b].curve == kFree) return -1;
    const auto found = curve_of_edge_.find(EdgeKey(a, b));
    return found == curve_of_edge_.end() ? -1 : found->second;
  }
  Eigen::Vector3d NormalOf(int facet) const;
  Rim RimOf(int facet, int vertex) const;
  Rim NeighborsOnCurve(int vertex) const;
  double ArcLength(int vertex, int curve) const;
  Vertex OnCurve(int curve, double arc_length, int near_facet) const;
  bool SpansNarrowPart(const EditableMesh::Wings& edge) const;

  // Whether a vertex is on a fold too tight for the mesh to round, and too smooth to have been
  // found as a crease. No edit may draw it into a layer, or the fold would wear away.
  bool IsOnFold(int vertex) const;
  // Zero unless exactly two of the inner vertex's edges are folded.
  Eigen::Vector3d FoldDirection(int vertex) const;
  // Whether the faces around `vertex`, but for those with `merged`, stay sound if it goes to
  // `goal`.
  bool FanSurvives(int vertex, const Eigen::Vector3d& goal, int merged, double share,
                   bool forced) const;

  const SurfaceWalker& input_;
  const SurfaceWalker* surface_;
  std::vector<Curve> curves_;
  EditableMesh topology_;
  std::vector<Vertex> vertices_;
  std::unordered_map<uint64_t, int> curve_of_edge_;
};

}  // namespace lamina
