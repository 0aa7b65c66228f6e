// Integers grouped by a small key, in two flat arrays.
#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina {

class Buckets {
 public:
  Buckets() = default;

  // `for_each` runs twice, and must both times call its argument with the same (key, value) pairs.
  // A bucket keeps its values in that order.
  template <typename ForEach>
  Buckets(int key_count, const ForEach& for_each) : starts_(key_count + 2, 0) {
    for_each([&](int key, int /*value*/) { ++starts_[key + 2]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    values_.resize(starts_.back());
    for_each([&](int key, int value) { values_[starts_[key + 1]++] = value; });
  }

  std::span<const int> operator[](int key) const {
    return {values_.data() + starts_[key], values_.data() + starts_[key + 1]};
  }

  size_t MemoryBytes() const { return sizeof(int) * (starts_.size() + values_.size()); }

 private:
  std::vector<int> starts_;
  std::vector<int> values_;
};

// For each vertex, the indices of the faces or edges that name it, in rising order.
template <typename Element>
Buckets GroupByVertex(const std::vector<Element>& elements, int vertex_count) {
  return Buckets(vertex_count, [&](const auto& add) {
    for (int index = 0; index < std::ssize(elements); ++index) {
      for (const int vertex : elements[index]) add(vertex, index);
    }
  });
}

// For each facet, the indices of the edges that it shares with exactly one other, in rising order.
inline Buckets GroupInnerEdges(const std::vector<Edge>& edges, int facet_count) {
  return Buckets(facet_count, [&](const auto& add) {
    for (int index = 0; index < std::ssize(edges); ++index) {
      if (edges[index].facets.size() != 2) continue;
      for (const int facet : edges[index].facets) add(facet, index);
    }
  });
}

}  // namespace lamina
