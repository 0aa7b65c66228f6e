#include "lamina/core/remesh/curves.h"

#include <algorithm>
#include <array>
#include <functional>
#include <utility>

#include "lamina/core/geometry/buckets.h"
#include "lamina/core/remesh/corners.h"
#include "lamina/core/remesh/holes.h"

namespace lamina {
namespace {

constexpr double kCreaseCosine = 0.75;  // Of the angle between the normals: 41 degrees.
// In new edges. Noise makes sharp edges too, but no long lines of them without branches.
constexpr double kShortestCrease = 1.5;

using VertexPairs = std::vector<std::array<int, 2>>;

struct EdgeLine {
  std::vector<int> vertices;
  int first_edge;
};

// Joins edges into lines, which end at `stops` and wherever other than two edges meet.
std::vector<EdgeLine> TraceLines(const VertexPairs& edges, const std::vector<bool>& stops) {
  const Buckets edges_at = GroupByVertex(edges, stops.size());
  const auto is_end = [&](int vertex) { return stops[vertex] || edges_at[vertex].size() != 2; };
  std::vector<bool> used(edges.size());
  std::vector<EdgeLine> lines;
  const auto trace = [&](int vertex, int edge) {
    if (used[edge]) return;
    lines.push_back({{vertex}, edge});
    while (!used[edge]) {
      used[edge] = true;
      vertex = edges[edge][0] + edges[edge][1] - vertex;
      lines.back().vertices.push_back(vertex);
      if (!is_end(vertex)) edge = edges_at[vertex][0] + edges_at[vertex][1] - edge;
    }
  };
  for (int edge = 0; edge < std::ssize(edges); ++edge) {
    for (const int vertex : edges[edge]) {
      if (is_end(vertex)) trace(vertex, edge);
    }
  }
  for (int edge = 0; edge < std::ssize(edges); ++edge) trace(edges[edge][0], edge);
  return lines;
}

int FarthestFromStart(const std::vector<int>& line, const Points& vertices) {
  return *std::ranges::max_element(line, {}, [&](int vertex) {
    return (vertices.col(vertex) - vertices.col(line[0])).squaredNorm();
  });
}

std::vector<double> ArcLengths(const std::vector<int>& line, const Points& vertices) {
  std::vector<double> lengths(line.size(), 0.0);
  for (size_t i = 1; i < line.size(); ++i) {
    lengths[i] = lengths[i - 1] + (vertices.col(line[i]) - vertices.col(line[i - 1])).norm();
  }
  return lengths;
}

VertexPairs FindSharpEdges(const SurfaceWalker& surface) {
  const Mesh& mesh = surface.mesh();
  std::vector<Eigen::Vector3d> normals;
  normals.reserve(mesh.faces.size());
  for (const Face& face : mesh.faces) {
    normals.push_back(AreaNormal(face, mesh.vertices).normalized());
  }
  VertexPairs edges;
  for (int facet = 0; facet < std::ssize(mesh.faces); ++facet) {
    for (int side = 0; side < 3; ++side) {
      const int other = surface.Across(facet, side);
      if (other < facet || normals[facet].isZero() || normals[other].isZero()) continue;
      const int from = mesh.faces[facet][side];
      const int to = mesh.faces[facet][(side + 1) % 3];
      const bool alike = mesh.faces[other][(CornerOf(mesh.faces[other], to) + 1) % 3] == from;
      if ((alike ? 1 : -1) * normals[facet].dot(normals[other]) < kCreaseCosine) {
        edges.push_back({from, to});
      }
    }
  }
  return edges;
}

// None on a surface so crumpled that following them would exceed the budget.
VertexPairs FindCreaseEdges(const SurfaceWalker& surface, const VertexPairs& border,
                            const CurveOptions& options) {
  const Points& vertices = surface.mesh().vertices;
  std::vector<bool> on_border(vertices.cols());
  for (const auto& [from, to] : border) on_border[from] = on_border[to] = true;
  VertexPairs edges;
  double cost = 0;
  for (const auto& [line, first_edge] : TraceLines(FindSharpEdges(surface), on_border)) {
    const int farthest = FarthestFromStart(line, vertices);
    const double extent = (vertices.col(farthest) - vertices.col(line[0])).norm();
    if (extent < kShortestCrease * options.edge_length) continue;
    cost += ArcLengths(line, vertices).back() / options.edge_length;
    for (size_t i = 1; i < line.size(); ++i) edges.push_back({line[i - 1], line[i]});
  }
  if (cost > options.vertex_budget) edges.clear();
  return edges;
}

}  // namespace

Eigen::Vector3d Curve::PointAt(double arc_length, const Points& positions) const {
  const int next = std::upper_bound(arc_lengths.begin() + 1, arc_lengths.end() - 1, arc_length) -
                   arc_lengths.begin();
  const double span = arc_lengths[next] - arc_lengths[next - 1];
  const double share = span > 0 ? (arc_length - arc_lengths[next - 1]) / span : 0;
  return (1 - share) * positions.col(vertices[next - 1]) + share * positions.col(vertices[next]);
}

std::vector<Curve> FindCurves(const SurfaceWalker& surface, const CurveOptions& options) {
  const Points& vertices = surface.mesh().vertices;
  VertexPairs edges = FindBorderEdges(surface);
  const int border_edge_count = edges.size();
  const VertexPairs creases = FindCreaseEdges(surface, edges, options);
  edges.insert(edges.end(), creases.begin(), creases.end());

  std::vector<bool> stops(vertices.cols());
  for (const auto& edge : edges) {
    for (const int vertex : edge) stops[vertex] = stops[vertex] || IsPinched(surface, vertex);
  }
  std::vector<LineCorner> corners;
  for (const EdgeLine& line : TraceLines(edges, stops)) {
    const std::vector<LineCorner> found =
        FindLineCorners(line.vertices, vertices, options.edge_length, options.corner_spacing);
    corners.insert(corners.end(), found.begin(), found.end());
  }
  std::ranges::stable_sort(corners, std::greater(), &LineCorner::sharpness);
  if (std::ssize(corners) > options.vertex_budget) corners.resize(options.vertex_budget);
  for (const LineCorner& corner : corners) stops[corner.vertex] = true;

  // With two different ends, each vertex of a curve has one arc length.
  for (const auto& [line, first_edge] : TraceLines(edges, stops)) {
    if (line.front() != line.back()) continue;
    const int farthest = FarthestFromStart(line, vertices);
    stops[line[0]] = stops[farthest == line[0] ? line[1] : farthest] = true;
  }
  std::vector<Curve> curves;
  for (const auto& [line, first_edge] : TraceLines(edges, stops)) {
    curves.push_back({line, ArcLengths(line, vertices), first_edge >= border_edge_count});
  }
  return curves;
}

bool IsPinched(const SurfaceWalker& surface, int vertex) {
  const std::span<const int> around = surface.FacetsAround(vertex);
  const auto neighbor = [&](int facet, int turn) {
    return surface.Across(facet, (CornerOf(surface.mesh().faces[facet], vertex) + 2 * turn) % 3);
  };
  int reached = 1;
  for (int turn = 0; turn < 2 && reached < std::ssize(around); ++turn) {
    for (int last = around[0], facet = neighbor(last, turn); facet >= 0; ++reached) {
      if (facet == around[0]) return reached < std::ssize(around);
      last = std::exchange(facet, neighbor(facet, 0) + neighbor(facet, 1) - last);
    }
  }
  return reached < std::ssize(around);
}

}  // namespace lamina
