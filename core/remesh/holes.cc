#include "lamina/core/remesh/holes.h"

#include <algorithm>

#include "lamina/core/geometry/buckets.h"

namespace lamina {
namespace {

struct BorderStep {
  int vertex;  // Where the step starts.
  int edge;
};
using BorderLoop = std::vector<BorderStep>;

// No loop passes a vertex twice, so a hole that touches the outline is a loop of its own.
std::vector<BorderLoop> FindBorderLoops(const std::vector<std::array<int, 2>>& edges,
                                        int vertex_count) {
  const Buckets edges_at = GroupByVertex(edges, vertex_count);
  std::vector<bool> used(edges.size());
  std::vector<int> tried(vertex_count, 0);
  std::vector<int> place_in_path(vertex_count, -1);
  std::vector<BorderLoop> loops;
  BorderLoop path;
  for (const auto& start : edges) {
    // Every vertex has an even number of border edges, so a path can only end where it began.
    for (int vertex = start[0]; tried[vertex] < std::ssize(edges_at[vertex]);) {
      const int edge = edges_at[vertex][tried[vertex]++];
      if (used[edge]) continue;
      used[edge] = true;
      place_in_path[vertex] = path.size();
      path.push_back({vertex, edge});
      vertex = edges[edge][0] + edges[edge][1] - vertex;
      if (const int place = place_in_path[vertex]; place >= 0) {
        loops.emplace_back(path.begin() + place, path.end());
        path.resize(place);
        for (const BorderStep& step : loops.back()) place_in_path[step.vertex] = -1;
      }
    }
  }
  return loops;
}

double CoarseLength(const BorderLoop& loop, const Points& vertices, double least_step) {
  double length = 0;
  int last = loop[0].vertex;
  for (const BorderStep& step : loop) {
    const double distance = (vertices.col(step.vertex) - vertices.col(last)).norm();
    if (distance < least_step) continue;
    length += distance;
    last = step.vertex;
  }
  return length + (vertices.col(loop[0].vertex) - vertices.col(last)).norm();
}

}  // namespace

std::vector<std::array<int, 2>> FindBorderEdges(const SurfaceWalker& surface) {
  const std::vector<Face>& faces = surface.mesh().faces;
  std::vector<std::array<int, 2>> edges;
  for (int facet = 0; facet < std::ssize(faces); ++facet) {
    for (int side = 0; side < 3; ++side) {
      if (surface.Across(facet, side) >= 0) continue;
      edges.push_back({faces[facet][side], faces[facet][(side + 1) % 3]});
    }
  }
  return edges;
}

double FillSmallHoles(double diameter, Mesh& mesh) {
  const std::vector<std::array<int, 2>> edges = FindBorderEdges(SurfaceWalker(mesh));
  const int vertex_count = mesh.vertices.cols();
  std::vector<Eigen::Vector3d> centers;
  double border_length = 0;
  for (const BorderLoop& loop : FindBorderLoops(edges, vertex_count)) {
    Eigen::Vector3d center = Eigen::Vector3d::Zero();
    for (const BorderStep& step : loop) center += mesh.vertices.col(step.vertex) / loop.size();
    const bool small = std::ranges::all_of(loop, [&](const BorderStep& step) {
      return (mesh.vertices.col(step.vertex) - center).norm() < diameter / 2;
    });
    if (!small) {
      border_length += CoarseLength(loop, mesh.vertices, diameter);
      continue;
    }
    const int hub = vertex_count + centers.size();
    centers.push_back(center);
    for (const BorderStep& step : loop) {
      mesh.faces.push_back({edges[step.edge][1], edges[step.edge][0], hub});
    }
  }
  mesh.vertices.conservativeResize(3, vertex_count + std::ssize(centers));
  for (int hole = 0; hole < std::ssize(centers); ++hole) {
    mesh.vertices.col(vertex_count + hole) = centers[hole];
  }
  return border_length;
}

}  // namespace lamina
