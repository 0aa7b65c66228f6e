// The connected, manifold mesh inside a user's mesh, and the way between the two.
#pragma once

#include <absl/status/statusor.h>

#include <optional>
#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina {

class CleanMesh {
 public:
  // Welds duplicated vertices, leaves out unused ones and faces that are repeated or have no area,
  // and winds all faces one way. Names a non-manifold edge or several components in an error.
  static absl::StatusOr<CleanMesh> Create(const Mesh& input);

  // Its numbering and winding follow from the order of the input's faces alone, so nothing that is
  // computed from it depends on the input's vertex order, winding, pose or unit.
  const Mesh& mesh() const { return mesh_; }

  int input_vertex_count() const { return vertex_from_input_.size(); }
  // Empty for a vertex that was left out.
  std::optional<int> VertexFromInput(int input_vertex) const;
  int InputFromVertex(int vertex) const { return input_from_vertex_[vertex]; }

  // Empty for a point on a face that was left out.
  std::optional<SurfacePoint> PointFromInput(const SurfacePoint& input_point) const;

  // The input's vertices for a deformed mesh(). Those left out ride on a facet near them.
  Points InputVertices(const Points& vertices) const;

 private:
  struct FacetOrigin {
    int facet = -1;
    std::array<int, 3> corners = {};  // Where each corner of the input's face went.
  };
  struct Rider {
    int input_vertex;
    int facet;
    Eigen::Vector3d offset;  // In the facet's frame.
  };

  void AttachRiders(const Points& input_vertices);

  Mesh mesh_;
  std::vector<int> vertex_from_input_;
  std::vector<int> input_from_vertex_;
  std::vector<FacetOrigin> facet_from_input_;
  std::vector<Rider> riders_;
};

}  // namespace lamina
