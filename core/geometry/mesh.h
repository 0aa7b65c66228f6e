// Triangle meshes and points on them.
#pragma once

#include <absl/container/inlined_vector.h>
#include <absl/status/status.h>

#include <Eigen/Core>
#include <array>
#include <vector>

namespace lamina {

// One column a point, so the memory is packed x, y, z.
using Points = Eigen::Matrix3Xd;

// Indices of a triangle's vertices, from 0.
using Face = std::array<int, 3>;

struct Mesh {
  Points vertices;
  std::vector<Face> faces;
};

// A material point: it stays on the same spot of the surface while the surface deforms.
struct SurfacePoint {
  int facet = 0;
  Eigen::Vector3d barycentric = Eigen::Vector3d::Constant(1.0 / 3);
};

struct Edge {
  std::array<int, 2> vertices;  // The lower index first.
  // Ascending. One on a border, two inside, more where it is not manifold.
  absl::InlinedVector<int, 2> facets;
};

// Refuses a mesh without faces, with an index out of range or with a coordinate that is not finite.
absl::Status ValidateMesh(const Mesh& mesh);

// Every edge once, ordered by its vertices.
std::vector<Edge> FindEdges(const std::vector<Face>& faces);

// The corner of one of the edge's faces that is not on it.
inline int CornerOpposite(const Edge& edge, const Face& face) {
  const int vertex = face[0] + face[1] + face[2] - edge.vertices[0] - edge.vertices[1];
  return vertex == face[0] ? 0 : (vertex == face[1] ? 1 : 2);
}

// Whether the two facets of an inner edge run along it in opposite directions.
bool WoundAlike(const Edge& edge, const std::vector<Face>& faces);

inline Eigen::Vector3d PositionOf(const SurfacePoint& point, const std::vector<Face>& faces,
                                  const Points& vertices) {
  const Face& face = faces[point.facet];
  return point.barycentric[0] * vertices.col(face[0]) +
         point.barycentric[1] * vertices.col(face[1]) +
         point.barycentric[2] * vertices.col(face[2]);
}

// Normal by the right-hand rule, twice as long as the face's area.
Eigen::Vector3d AreaNormal(const Face& face, const Points& vertices);

double SurfaceArea(const Mesh& mesh);

// The part of the surface that each vertex stands for.
Eigen::VectorXd AreaShares(const Mesh& mesh);

// The directions of least, middle and most spread, and the points' RMS spread along each.
struct PrincipalAxes {
  Eigen::Vector3d center;
  Eigen::Matrix3d directions;  // One a column.
  Eigen::Vector3d spreads;
};
PrincipalAxes FindPrincipalAxes(const Points& points);

// Unit normals, averaged over each vertex's faces by area; zero for a vertex without a face.
Points VertexNormals(const std::vector<Face>& faces, const Points& vertices);

}  // namespace lamina
