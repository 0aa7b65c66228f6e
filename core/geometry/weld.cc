#include "lamina/core/geometry/weld.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>

namespace lamina {
namespace {

using WeldCell = Eigen::Array<int64_t, 3, 1>;

uint64_t HashOf(const WeldCell& cell) {
  uint64_t hash = 0;
  for (const int64_t index : cell) {
    hash = (hash + index) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 32;
  }
  return hash;
}

}  // namespace

std::vector<int> Weld(const Points& vertices, double distance) {
  // Cells are so much wider than `distance` that most vertices need look into only one.
  const double cell_size = 16 * distance;
  // The kept vertices, in a chain for each slot. Cells may share a slot, since distances decide.
  std::vector<int> heads(std::bit_ceil<size_t>(2 * vertices.cols()), -1);
  std::vector<int> next(vertices.cols());
  const auto head_of = [&](const WeldCell& cell) -> int& {
    return heads[HashOf(cell) & (heads.size() - 1)];
  };
  std::vector<int> first(vertices.cols());
  for (int vertex = 0; vertex < vertices.cols(); ++vertex) {
    const auto cell_at = [&](double shift) -> WeldCell {
      return ((vertices.col(vertex).array() + shift) / cell_size).round().cast<int64_t>();
    };
    const WeldCell low = cell_at(-distance);
    const WeldCell high = cell_at(distance);
    first[vertex] = vertex;
    for (int64_t z = low.z(); z <= high.z(); ++z) {
      for (int64_t y = low.y(); y <= high.y(); ++y) {
        for (int64_t x = low.x(); x <= high.x(); ++x) {
          for (int other = head_of({x, y, z}); other >= 0; other = next[other]) {
            if ((vertices.col(other) - vertices.col(vertex)).norm() <= distance) {
              first[vertex] = std::min(first[vertex], other);
            }
          }
        }
      }
    }
    if (first[vertex] == vertex) next[vertex] = std::exchange(head_of(cell_at(0)), vertex);
  }
  return first;
}

}  // namespace lamina
