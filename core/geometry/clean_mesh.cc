#include "lamina/core/geometry/clean_mesh.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "lamina/core/geometry/buckets.h"
#include "lamina/core/geometry/status.h"
#include "lamina/core/geometry/weld.h"

namespace lamina {
namespace {

// The vertices in use, ordered by the faces they belong to.
std::vector<int> OrderByFaces(const std::vector<Face>& faces, int vertex_count) {
  const Buckets facets_of = GroupByVertex(faces, vertex_count);
  std::vector<int> order(vertex_count);
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](int vertex) { return facets_of[vertex].empty(); });
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
    return std::ranges::lexicographical_compare(facets_of[a], facets_of[b]);
  });
  return order;
}

// Winds each face like the neighbour it is reached from. Returns the first facet of each component.
std::vector<int> WindAlike(const std::vector<Edge>& edges, std::vector<Face>& faces) {
  const Buckets inner_edges = GroupInnerEdges(edges, faces.size());
  std::vector<int> components;
  std::vector<bool> reached(faces.size());
  for (int root = 0; root < std::ssize(faces); ++root) {
    if (reached[root]) continue;
    components.push_back(root);
    reached[root] = true;
    for (std::vector<int> open = {root}; !open.empty();) {
      const int facet = open.back();
      open.pop_back();
      for (const int index : inner_edges[facet]) {
        const Edge& edge = edges[index];
        const int next = edge.facets[0] + edge.facets[1] - facet;
        if (reached[next]) continue;
        if (!WoundAlike(edge, faces)) std::swap(faces[next][1], faces[next][2]);
        reached[next] = true;
        open.push_back(next);
      }
    }
  }
  return components;
}

// A rigid frame at the face's first corner.
Eigen::Isometry3d FrameOf(const Face& face, const Points& vertices) {
  const Eigen::Vector3d x = (vertices.col(face[1]) - vertices.col(face[0])).normalized();
  const Eigen::Vector3d z = AreaNormal(face, vertices).normalized();
  Eigen::Isometry3d frame = Eigen::Isometry3d::Identity();
  frame.linear() << x, z.cross(x), z;
  frame.translation() = vertices.col(face[0]);
  return frame;
}

}  // namespace

absl::StatusOr<CleanMesh> CleanMesh::Create(const Mesh& input) {
  LAMINA_ASSIGN_OR_RETURN(DistinctFaces distinct, FindDistinctFaces(input));
  const std::vector<int>& welded = distinct.welded;
  const std::vector<int>& input_from_facet = distinct.input_from_facet;

  CleanMesh clean;
  std::vector<Face>& faces = clean.mesh_.faces;
  faces = std::move(distinct.faces);
  clean.facet_from_input_.reserve(input.faces.size());
  for (const int facet : distinct.facet_from_input) clean.facet_from_input_.push_back({facet});

  clean.input_from_vertex_ = OrderByFaces(faces, input.vertices.cols());
  clean.mesh_.vertices.resize(3, std::ssize(clean.input_from_vertex_));
  clean.vertex_from_input_.assign(input.vertices.cols(), -1);
  for (int vertex = 0; vertex < clean.mesh_.vertices.cols(); ++vertex) {
    clean.mesh_.vertices.col(vertex) = input.vertices.col(clean.input_from_vertex_[vertex]);
    clean.vertex_from_input_[clean.input_from_vertex_[vertex]] = vertex;
  }
  for (size_t vertex = 0; vertex < welded.size(); ++vertex) {
    clean.vertex_from_input_[vertex] = clean.vertex_from_input_[welded[vertex]];
  }
  for (Face& face : faces) {
    for (int& vertex : face) vertex = clean.vertex_from_input_[vertex];
    std::sort(face.begin(), face.end());
  }

  const std::vector<Edge> edges = FindEdges(faces);
  for (const Edge& edge : edges) {
    if (edge.facets.size() <= 2) continue;
    const auto [low, high] = std::minmax(clean.input_from_vertex_[edge.vertices[0]],
                                         clean.input_from_vertex_[edge.vertices[1]]);
    return InvalidArgument("the mesh is non-manifold: the edge between vertices ", low, " and ",
                           high, " (counted from 0) belongs to ", edge.facets.size(), " faces");
  }
  if (const std::vector<int> roots = WindAlike(edges, faces); roots.size() > 1) {
    return InvalidArgument("the mesh has ", roots.size(), " components that share no edge (faces ",
                           input_from_facet[roots[0]], " and ", input_from_facet[roots[1]],
                           ", counted from 0, are in different ones); make a template of each");
  }

  for (size_t input_facet = 0; input_facet < input.faces.size(); ++input_facet) {
    auto& [facet, corners] = clean.facet_from_input_[input_facet];
    for (int corner = 0; facet >= 0 && corner < 3; ++corner) {
      const int vertex = clean.vertex_from_input_[input.faces[input_facet][corner]];
      corners[corner] = std::ranges::find(faces[facet], vertex) - faces[facet].begin();
    }
  }
  clean.AttachRiders(input.vertices);
  return clean;
}

void CleanMesh::AttachRiders(const Points& input_vertices) {
  // Any facet nearby will do, so a sample of them keeps this linear in the mesh's size.
  const size_t stride = 1 + mesh_.faces.size() / 1024;
  std::vector<Eigen::Vector3d> centers;
  for (size_t facet = 0; facet < mesh_.faces.size(); facet += stride) {
    centers.push_back(PositionOf({.facet = static_cast<int>(facet)}, mesh_.faces, mesh_.vertices));
  }
  for (int input_vertex = 0; input_vertex < input_vertices.cols(); ++input_vertex) {
    if (vertex_from_input_[input_vertex] >= 0) continue;
    const Eigen::Vector3d position = input_vertices.col(input_vertex);
    int nearest = 0;
    double least = INFINITY;
    for (size_t sample = 0; sample < centers.size(); ++sample) {
      const double squared_distance = (centers[sample] - position).squaredNorm();
      if (squared_distance < least) {
        least = squared_distance;
        nearest = sample * stride;
      }
    }
    riders_.push_back({input_vertex, nearest,
                       FrameOf(mesh_.faces[nearest], mesh_.vertices).inverse() * position});
  }
}

std::optional<int> CleanMesh::VertexFromInput(int input_vertex) const {
  const int vertex = vertex_from_input_[input_vertex];
  return vertex < 0 ? std::nullopt : std::optional(vertex);
}

std::optional<SurfacePoint> CleanMesh::PointFromInput(const SurfacePoint& input_point) const {
  const FacetOrigin& origin = facet_from_input_[input_point.facet];
  if (origin.facet < 0) return std::nullopt;
  SurfacePoint point{.facet = origin.facet};
  for (int corner = 0; corner < 3; ++corner) {
    point.barycentric[origin.corners[corner]] = input_point.barycentric[corner];
  }
  return point;
}

Points CleanMesh::InputVertices(const Points& vertices) const {
  Points input(3, std::ssize(vertex_from_input_));
  for (int input_vertex = 0; input_vertex < input.cols(); ++input_vertex) {
    input.col(input_vertex) = vertices.col(std::max(0, vertex_from_input_[input_vertex]));
  }
  for (const Rider& rider : riders_) {
    input.col(rider.input_vertex) = FrameOf(mesh_.faces[rider.facet], vertices) * rider.offset;
  }
  return input;
}

}  // namespace lamina
