#include "lamina/core/geometry/weld.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>

#include "lamina/core/geometry/buckets.h"
#include "lamina/core/geometry/status.h"

namespace lamina {
namespace {

// Both are shares of the median edge length.
constexpr double kWeldDistance = 1e-4;
constexpr double kThinnestFace = 1e-4;

double MedianEdgeLength(const Mesh& mesh) {
  std::vector<double> lengths;
  lengths.reserve(3 * mesh.faces.size());
  for (const Face& face : mesh.faces) {
    for (int corner = 0; corner < 3; ++corner) {
      const double length =
          (mesh.vertices.col(face[corner]) - mesh.vertices.col(face[(corner + 1) % 3])).norm();
      if (length > 0) lengths.push_back(length);
    }
  }
  if (lengths.empty()) return 0;
  const auto middle = lengths.begin() + std::ssize(lengths) / 2;
  std::nth_element(lengths.begin(), middle, lengths.end());
  return *middle;
}

bool HasArea(const Face& face, const Points& vertices, double least_height) {
  double longest = 0;
  for (int corner = 0; corner < 3; ++corner) {
    longest = std::max(longest,
                       (vertices.col(face[corner]) - vertices.col(face[(corner + 1) % 3])).norm());
  }
  return AreaNormal(face, vertices).norm() > least_height * longest;
}

Face Sorted(Face face) {
  std::sort(face.begin(), face.end());
  return face;
}

// For each face, the first face with the same corners.
std::vector<int> FindFirstCopies(const std::vector<Face>& faces, int vertex_count) {
  const Buckets facets_from(vertex_count, [&](const auto& add) {
    for (int facet = 0; facet < std::ssize(faces); ++facet) {
      add(std::ranges::min(faces[facet]), facet);
    }
  });
  std::vector<int> first(faces.size());
  std::vector<std::pair<Face, int>> group;
  for (int vertex = 0; vertex < vertex_count; ++vertex) {
    group.clear();
    for (const int facet : facets_from[vertex]) group.emplace_back(Sorted(faces[facet]), facet);
    std::sort(group.begin(), group.end());
    for (size_t i = 0; i < group.size(); ++i) {
      const bool repeated = i > 0 && group[i].first == group[i - 1].first;
      first[group[i].second] = repeated ? first[group[i - 1].second] : group[i].second;
    }
  }
  return first;
}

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

absl::StatusOr<DistinctFaces> FindDistinctFaces(const Mesh& input) {
  LAMINA_RETURN_IF_ERROR(ValidateMesh(input));
  const double edge_length = MedianEdgeLength(input);
  LAMINA_RETURN_IF_ERROR(CheckRange("the mesh's median edge length", edge_length, 1e-12, 1e12));
  LAMINA_RETURN_IF_ERROR(CheckRange("the mesh's largest coordinate, in edge lengths,",
                                    input.vertices.cwiseAbs().maxCoeff() / edge_length, 0, 1e9));
  DistinctFaces distinct{.median_edge_length = edge_length,
                         .welded = Weld(input.vertices, kWeldDistance * edge_length),
                         .faces = input.faces,
                         .facet_from_input = std::vector<int>(input.faces.size(), -1)};
  std::vector<Face>& faces = distinct.faces;
  for (Face& face : faces) {
    for (int& vertex : face) vertex = distinct.welded[vertex];
  }
  const std::vector<int> first_copies = FindFirstCopies(faces, input.vertices.cols());
  for (int input_facet = 0; input_facet < std::ssize(input.faces); ++input_facet) {
    const int first = first_copies[input_facet];
    int& facet = distinct.facet_from_input[input_facet];
    if (first != input_facet) {
      facet = distinct.facet_from_input[first];
    } else if (HasArea(faces[input_facet], input.vertices, kThinnestFace * edge_length)) {
      facet = distinct.input_from_facet.size();
      faces[facet] = faces[input_facet];
      distinct.input_from_facet.push_back(input_facet);
    }
  }
  faces.resize(distinct.input_from_facet.size());
  if (faces.empty()) return InvalidArgument("no face of the mesh has an area");
  return distinct;
}

}  // namespace lamina
