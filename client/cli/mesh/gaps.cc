// CloseGaps.
#include <absl/strings/str_format.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <span>
#include <tuple>

#include "lamina/client/cli/mesh/draft.h"

namespace lamina::cli {
namespace {

struct BorderVertex {
  double key;
  int vertex;
  int piece;

  auto Order() const { return std::tie(key, vertex, piece); }
};

// The borders' vertices, sorted along a direction that no modelled border is square to.
class BorderIndex {
 public:
  BorderIndex(const Draft& draft, const Pieces& pieces) : points_(draft.mesh.vertices) {
    for (const Edge& edge : draft.edges) {
      if (edge.facets.size() != 1) continue;
      for (const int vertex : edge.vertices) {
        sorted_.push_back({Key(vertex), vertex, pieces.of_face[edge.facets[0]]});
      }
    }
    std::ranges::sort(sorted_, {}, &BorderVertex::Order);
    const auto same = [](const auto& a, const auto& b) { return a.Order() == b.Order(); };
    sorted_.erase(std::unique(sorted_.begin(), sorted_.end(), same), sorted_.end());
  }

  std::span<const BorderVertex> all() const { return sorted_; }

  // Holds every one within `gap` of the line between two vertices.
  std::span<const BorderVertex> Near(int a, int b, double gap) const {
    return {
        std::ranges::lower_bound(sorted_, std::min(Key(a), Key(b)) - gap, {}, &BorderVertex::key),
        std::ranges::upper_bound(sorted_, std::max(Key(a), Key(b)) + gap, {}, &BorderVertex::key)};
  }

 private:
  double Key(int vertex) const { return Eigen::Vector3d(0.48, 0.6, 0.64).dot(points_.col(vertex)); }

  const Points& points_;
  std::vector<BorderVertex> sorted_;
};

// For each vertex, the nearest within `gap` on a larger piece's border, or itself.
std::vector<int> FindPartners(const Points& points, const BorderIndex& borders, double gap) {
  std::vector<int> partners(points.cols());
  std::iota(partners.begin(), partners.end(), 0);
  std::vector<BorderVertex> by_piece(borders.all().begin(), borders.all().end());
  std::ranges::stable_sort(by_piece, {}, &BorderVertex::piece);
  for (const BorderVertex& own : by_piece) {
    double least = gap;
    for (const BorderVertex& other : borders.Near(own.vertex, own.vertex, gap)) {
      const double distance = (points.col(own.vertex) - points.col(other.vertex)).norm();
      if (other.piece >= own.piece || distance > least) continue;
      least = distance;
      partners[own.vertex] = partners[other.vertex];
    }
  }
  return partners;
}

// By an edge's vertices, the lower first: those to put into it, by their share of the way along.
using Insertions = std::map<std::array<int, 2>, std::map<double, int>>;

// Where the two sides of a gap have their vertices at different places.
Insertions FindInsertions(const Draft& draft, const Pieces& pieces, const BorderIndex& borders,
                          const std::vector<int>& partners, double gap) {
  const Points& points = draft.mesh.vertices;
  Insertions insertions;
  for (const Edge& edge : draft.edges) {
    if (edge.facets.size() != 1) continue;
    const auto [a, b] = std::minmax(partners[edge.vertices[0]], partners[edge.vertices[1]]);
    const Eigen::Vector3d way = points.col(b) - points.col(a);
    for (const BorderVertex& other : borders.Near(a, b, 2 * gap)) {
      const int vertex = partners[other.vertex];
      if (other.piece == pieces.of_face[edge.facets[0]] || vertex == a || vertex == b) continue;
      const Eigen::Vector3d offset = points.col(vertex) - points.col(a);
      const double share = offset.dot(way) / way.squaredNorm();
      if (share > 0 && share < 1 && (offset - share * way).norm() <= gap)
        insertions[{a, b}][share] = vertex;
    }
  }
  return insertions;
}

// Adds a fan in place of a face with such an edge, and makes that face collapse.
void SplitFace(size_t index, Insertions& insertions, Draft& draft) {
  const Face face = draft.mesh.faces[index];
  const FaceUvs uvs = draft.uvs[index];
  for (int from = 0; from < 3; ++from) {
    const int to = (from + 1) % 3;
    const auto found =
        insertions.extract({std::min(face[from], face[to]), std::max(face[from], face[to])});
    if (found.empty()) continue;
    std::map<double, int> stops = {{1, face[to]}};
    for (const auto& [share, vertex] : found.mapped())
      stops[face[from] < face[to] ? share : 1 - share] = vertex;
    Face part = face;
    FaceUvs part_uvs = uvs;
    for (const auto& [share, vertex] : stops) {
      part[to] = vertex;
      part_uvs.col(to) = (1 - share) * uvs.col(from) + share * uvs.col(to);
      draft.mesh.faces.push_back(part);
      draft.uvs.push_back(part_uvs);
      draft.input_faces.push_back(-1);
      part[from] = vertex;
      part_uvs.col(from) = part_uvs.col(to);
    }
    draft.mesh.faces[index].fill(face[0]);
    return;
  }
}

}  // namespace

void CloseGaps(double gap, Draft& draft) {
  const Pieces pieces = FindPieces(draft);
  if (pieces.shares.size() == 1) return;
  const BorderIndex borders(draft, pieces);
  const std::vector<int> partners = FindPartners(draft.mesh.vertices, borders, gap);
  Insertions insertions = FindInsertions(draft, pieces, borders, partners, gap);
  size_t places = insertions.size();
  for (int vertex = 0; vertex < std::ssize(partners); ++vertex)
    places += partners[vertex] != vertex ? 1 : 0;
  if (places == 0) return;
  for (Face& face : draft.mesh.faces) {
    for (int& vertex : face) vertex = partners[vertex];
  }
  for (size_t face = 0; face < draft.mesh.faces.size(); ++face) SplitFace(face, insertions, draft);
  draft.notices.push_back(
      absl::StrFormat("joined pieces that are under %.2g apart, at %d place(s)", gap, places));
}

}  // namespace lamina::cli
