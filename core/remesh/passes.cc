#include "lamina/core/remesh/passes.h"

#include <algorithm>
#include <cstdint>
#include <tuple>
#include <vector>

#include "lamina/core/geometry/checkpoint.h"

namespace lamina {
namespace {

// A sweep can halve or double the number of vertices, so this is ample.
constexpr int kMostSweeps = 40;

struct RankedEdge {
  double rank;
  int from;
  int to;

  bool operator<(const RankedEdge& other) const {
    return std::tie(rank, from, to) < std::tie(other.rank, other.from, other.to);
  }
};

double SquaredLength(const MeshEditor& editor, int from, int to) {
  return (editor.position(from) - editor.position(to)).squaredNorm();
}

// The edges shorter than `length` for a `sign` of 1, or longer for -1, the most extreme first. The
// order is shaken a little, so that a sweep which stops early has treated all parts of a grid
// alike.
std::vector<RankedEdge> RankEdges(const MeshEditor& editor, double length, double sign) {
  std::vector<RankedEdge> edges;
  editor.ForEachEdge([&](int from, int to) {
    const double rank = sign * SquaredLength(editor, from, to);
    if (rank >= sign * length * length) return;
    uint32_t hash = static_cast<uint32_t>(from + to) * 0x9e3779b1U + (from ^ to);
    hash = (hash ^ (hash >> 15)) * 0x85ebca6bU;
    edges.push_back({rank * (1 + 0.2 * 0x1p-32 * hash), from, to});
  });
  std::sort(edges.begin(), edges.end());
  return edges;
}

// Merges each vertex with its nearest neighbour, unless either was merged in this sweep.
void MergeNearestNeighbors(double length, bool forced, MeshEditor& editor) {
  const EditableMesh& topology = editor.topology();
  std::vector<bool> merged(editor.vertex_limit());
  std::vector<std::pair<double, int>> neighbors;
  for (int vertex = 0; vertex < editor.vertex_limit(); ++vertex) {
    Checkpoint(vertex);
    if (merged[vertex]) continue;
    neighbors.clear();
    for (const int facet : topology.FacetsAround(vertex)) {
      for (const int other : topology.faces()[facet]) {
        const double squared_length = SquaredLength(editor, vertex, other);
        if (other != vertex && squared_length < length * length) {
          neighbors.emplace_back(squared_length, other);
        }
      }
    }
    constexpr int kAttempts = 4;
    for (int attempt = 0; attempt < kAttempts && !neighbors.empty(); ++attempt) {
      const std::pair<double, int> nearest = std::ranges::min(neighbors);
      if (editor.TryCollapse(vertex, nearest.second, forced)) {
        merged[nearest.second] = true;
        break;
      }
      std::erase(neighbors, nearest);
    }
  }
}

}  // namespace

void Decimate(double length, int vertex_count, MeshEditor& editor) {
  bool forced = false;
  for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
    const int before = editor.topology().vertex_count();
    if (before <= vertex_count) return;
    MergeNearestNeighbors(length, forced, editor);
    FlipEdges(length / 2, editor);
    const bool stalled = editor.topology().vertex_count() > 0.95 * before;
    if (stalled && forced) return;
    forced = stalled;
  }
}

void CollapseShortEdges(double length, int vertex_count, bool forced, MeshEditor& editor) {
  const EditableMesh& topology = editor.topology();
  for (int sweep = 0; sweep < kMostSweeps && topology.vertex_count() > vertex_count; ++sweep) {
    const int before = topology.vertex_count();
    std::vector<bool> merged(editor.vertex_limit());
    bool postponed = false;
    for (auto [rank, from, to] : RankEdges(editor, length, 1)) {
      if (topology.vertex_count() <= vertex_count) return;
      if (merged[from] || merged[to]) {
        postponed = true;
        continue;
      }
      if (topology.FacetsAround(from).size() > topology.FacetsAround(to).size()) {
        std::swap(from, to);
      }
      if (editor.TryCollapse(from, to, forced) || editor.TryCollapse(to, from, forced)) {
        merged[from] = merged[to] = true;
      }
    }
    if (!postponed || topology.vertex_count() == before) return;
  }
}

void SplitLongEdges(double length, int vertex_count, double flip_tolerance, MeshEditor& editor) {
  const EditableMesh& topology = editor.topology();
  for (int sweep = 0; sweep < kMostSweeps && topology.vertex_count() < vertex_count; ++sweep) {
    const int before = topology.vertex_count();
    double shortest = 0;
    bool postponed = false;
    for (const auto& [rank, from, to] : RankEdges(editor, length, -1)) {
      if (topology.vertex_count() >= vertex_count) return;
      // Halves of the longest edges must have their turn before much shorter edges do.
      postponed = -rank < shortest;
      if (postponed) break;
      if (editor.TrySplit(from, to) && shortest == 0) shortest = -rank / 3;
    }
    if (topology.vertex_count() == before || (!postponed && shortest < length * length)) return;
    FlipEdges(flip_tolerance, editor);
  }
}

void FlipEdges(double tolerance, MeshEditor& editor) {
  Checkpoint();
  editor.ForEachEdge([&](int from, int to) { editor.TryFlip(from, to, tolerance); });
}

void RelaxVertices(MeshEditor& editor) {
  for (int vertex = 0; vertex < editor.vertex_limit(); ++vertex) editor.TryRelax(vertex);
}

}  // namespace lamina
