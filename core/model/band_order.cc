#include "lamina/core/model/band_order.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace lamina {
namespace {

// Cuthill and McKee's breadth-first order.
std::vector<int> SpreadFrom(int first, const std::vector<std::vector<int>>& neighbors) {
  std::vector<int> order = {first};
  std::vector<bool> reached(neighbors.size());
  reached[first] = true;
  for (size_t next = 0; next < order.size(); ++next) {
    for (const int neighbor : neighbors[order[next]]) {
      if (!reached[neighbor]) order.push_back(neighbor);
      reached[neighbor] = true;
    }
  }
  return order;
}

}  // namespace

BandOrder NarrowestOrder(const Mesh& mesh, const std::vector<std::array<int, 2>>& coupled) {
  constexpr int kDirections = 36;
  const int count = mesh.vertices.cols();
  BandOrder best{{}, count};
  std::vector<int> place(count);
  const auto consider = [&](const std::vector<int>& order) {
    for (int i = 0; i < count; ++i) place[order[i]] = i;
    int bandwidth = 0;
    for (const auto& [a, b] : coupled) {
      bandwidth = std::max(bandwidth, std::abs(place[a] - place[b]));
    }
    if (bandwidth < best.bandwidth) best = {order, bandwidth};
  };

  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  consider(order);
  const Eigen::Matrix3d axes = FindPrincipalAxes(mesh.vertices).directions;
  for (int direction = 0; direction < kDirections; ++direction) {
    const double angle = (direction + 0.5) * std::numbers::pi / kDirections;
    const Eigen::Vector3d sweep = std::cos(angle) * axes.col(2) + std::sin(angle) * axes.col(1);
    const Eigen::RowVectorXd offsets = sweep.transpose().lazyProduct(mesh.vertices);
    std::ranges::sort(order, [&](int a, int b) { return offsets[a] < offsets[b]; });
    consider(order);
  }
  std::vector<std::vector<int>> neighbors(count);
  for (const auto& [a, b] : coupled) {
    neighbors[a].push_back(b);
    neighbors[b].push_back(a);
  }
  order = SpreadFrom(SpreadFrom(0, neighbors).back(), neighbors);
  if (std::ssize(order) == count) consider(order);
  return best;
}

}  // namespace lamina
