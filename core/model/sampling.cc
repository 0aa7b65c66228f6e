#include "lamina/core/model/sampling.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>
#include <random>

#include "lamina/core/geometry/checkpoint.h"

namespace lamina {
namespace {

// Regular meshes are full of ties, which rounding must not decide: it changes with pose and unit.
constexpr double kTie = 1e-4;

int FirstOfTheLargest(const Eigen::VectorXd& values) {
  const double threshold = (1 - kTie) * values.maxCoeff();
  int index = 0;
  while (values[index] < threshold) ++index;
  return index;
}

}  // namespace

VertexSample SpreadEvenly(const Points& vertices, const std::vector<Edge>& edges, int count) {
  std::vector<std::vector<int>> neighbors(vertices.cols());
  for (const Edge& edge : edges) {
    neighbors[edge.vertices[0]].push_back(edge.vertices[1]);
    neighbors[edge.vertices[1]].push_back(edge.vertices[0]);
  }
  VertexSample sample{.vertices = {}, .nearest = std::vector<int>(vertices.cols())};
  Eigen::VectorXd distances = Eigen::VectorXd::Constant(vertices.cols(), INFINITY);
  const Eigen::Vector3d center = vertices.rowwise().mean();
  int next = FirstOfTheLargest((vertices.colwise() - center).colwise().norm());
  for (int index = 0; index < std::min<int>(count, vertices.cols()); ++index) {
    Checkpoint();
    sample.vertices.push_back(next);
    distances[next] = 0;
    std::priority_queue<std::pair<double, int>> open;  // By negated distance.
    for (open.emplace(0, next); !open.empty();) {
      const auto [negated, vertex] = open.top();
      open.pop();
      if (-negated > distances[vertex]) continue;
      sample.nearest[vertex] = index;
      for (const int neighbor : neighbors[vertex]) {
        const double distance = (vertices.col(neighbor) - vertices.col(vertex)).norm() - negated;
        if (distance >= (1 - kTie) * distances[neighbor]) continue;
        distances[neighbor] = distance;
        open.emplace(-distance, neighbor);
      }
    }
    next = FirstOfTheLargest(distances);
  }
  return sample;
}

std::vector<int> DrawVertices(int vertex_count, int count, uint64_t seed) {
  std::vector<int> vertices(vertex_count);
  std::iota(vertices.begin(), vertices.end(), 0);
  std::shuffle(vertices.begin(), vertices.end(), std::mt19937_64(seed));
  vertices.resize(std::min(count, vertex_count));
  return vertices;
}

}  // namespace lamina
