// KeepOneSide.
#include <absl/strings/str_format.h>

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "lamina/client/cli/mesh/draft.h"

namespace lamina::cli {
namespace {

// As a share of the root of one side's area: 7 mm for an A4 sheet.
constexpr double kThickestSheet = 0.03;

struct Probe {
  int face;
  int behind;    // The parallel face that is nearest along the normal, either way.
  double along;  // How far that is; negative if the normal points away from it.
};

std::optional<Probe> ProbeFrom(const Mesh& mesh, int face, double reach) {
  const Eigen::Vector3d origin = PositionOf({.facet = face}, mesh.faces, mesh.vertices);
  const Eigen::Vector3d normal = AreaNormal(mesh.faces[face], mesh.vertices).normalized();
  std::optional<Probe> nearest;
  for (int other = 0; other < std::ssize(mesh.faces); ++other) {
    const Face& corners = mesh.faces[other];
    const Eigen::Vector3d a = mesh.vertices.col(corners[0]) - origin;
    const Eigen::Vector3d b = mesh.vertices.col(corners[1]) - origin;
    const Eigen::Vector3d c = mesh.vertices.col(corners[2]) - origin;
    // The areas that the line through `origin` cuts the face into, as seen along it.
    const Eigen::Vector3d parts(normal.dot(b.cross(c)), normal.dot(c.cross(a)),
                                normal.dot(a.cross(b)));
    if (other == face || parts.minCoeff() * parts.maxCoeff() < -1e-9 * parts.squaredNorm() ||
        std::abs(parts.sum()) < 0.7 * (b - a).cross(c - a).norm()) {
      continue;
    }
    const double along = normal.dot(parts[0] * a + parts[1] * b + parts[2] * c) / parts.sum();
    if (std::abs(along) < (nearest ? std::abs(nearest->along) : reach))
      nearest = {face, other, along};
  }
  return nearest;
}

// Probes spread by area, or none unless most of them find a second layer. A folded sheet has two
// layers too, but is open and in one piece.
std::vector<Probe> ProbeLayers(const Draft& draft) {
  constexpr int kProbes = 40;
  constexpr int kMostMisses = 10;
  const double area = SurfaceArea(draft.mesh);
  const Pieces pieces = FindPieces(draft);
  double border = 0;
  for (const Edge& edge : draft.edges) {
    if (edge.facets.size() != 1 || pieces.of_face[edge.facets[0]] != 0) continue;
    border +=
        (draft.mesh.vertices.col(edge.vertices[0]) - draft.mesh.vertices.col(edge.vertices[1]))
            .norm();
  }
  const bool closed = border < std::sqrt(area);
  if (!closed && pieces.shares[0] > 0.75) return {};

  std::vector<Probe> probes;
  int face = 0;
  double passed = draft.Area(0);
  for (int i = 0; i < kProbes; ++i) {
    while (passed < area * (i + 0.5) / kProbes) passed += draft.Area(++face);
    const std::optional<Probe> probe =
        ProbeFrom(draft.mesh, face, kThickestSheet * std::sqrt(area / 2));
    if (probe && (closed || pieces.of_face[face] != pieces.of_face[probe->behind]))
      probes.push_back(*probe);
    if (i + 1 - std::ssize(probes) > kMostMisses) return {};
  }
  return probes;
}

// A rim, square or round, turns by two right angles within about the thickness.
bool IsOnRim(const Draft& draft, const Edge& edge, double thickness, double least_angle) {
  const Mesh& mesh = draft.mesh;
  const Eigen::Vector3d a = AreaNormal(mesh.faces[edge.facets[0]], mesh.vertices);
  const Eigen::Vector3d b = AreaNormal(mesh.faces[edge.facets[1]], mesh.vertices);
  const double angle =
      std::atan2(a.cross(b).norm(), a.dot(b) * (WoundAlike(edge, mesh.faces) ? 1 : -1));
  const double length =
      (mesh.vertices.col(edge.vertices[0]) - mesh.vertices.col(edge.vertices[1])).norm();
  const double narrower = std::min(a.norm(), b.norm()) / length;
  return angle > 0.85 * std::numbers::pi ||
         (angle > least_angle && angle * thickness > 0.7 * narrower);
}

// A gentle rim needs a small angle, and a noisy scan a large one, or its sides fall into crumbs.
Pieces SplitAtRim(const Draft& draft, double thickness) {
  Pieces best{{}, {1, 0}};
  for (const double least_angle : {0.15, 0.4, 0.9}) {
    Pieces sides = FindPieces(
        draft, [&](const Edge& edge) { return IsOnRim(draft, edge, thickness, least_angle); });
    if (sides.shares.size() > 1 && sides.shares[1] > best.shares[1] + 0.01) best = std::move(sides);
  }
  return best;
}

// A modeller's back has the front's UVs, and so shows the print mirrored.
double ScoreSide(const Draft& draft, const std::vector<int>& faces,
                 const std::vector<Probe>& probes, const DetailMeasure& detail) {
  int readable = 0;
  for (const Probe& probe : probes) {
    if (!std::binary_search(faces.begin(), faces.end(), probe.face)) continue;
    const FaceUvs& uvs = draft.uvs[probe.face];
    const Eigen::Matrix2d sides = uvs.rightCols<2>().colwise() - uvs.col(0);
    readable += sides.determinant() * probe.along < 0 ? 1 : -1;
  }
  Eigen::Matrix2Xd corner_uvs(2, 3 * faces.size());
  for (size_t i = 0; i < faces.size(); ++i) corner_uvs.middleCols<3>(3 * i) = draft.uvs[faces[i]];
  return (1 + (detail ? detail(corner_uvs) : 0)) * (readable > 0 ? 2 : 1);
}

}  // namespace

void KeepOneSide(const DetailMeasure& detail, Draft& draft) {
  std::vector<Probe> probes = ProbeLayers(draft);
  if (probes.empty()) return;
  std::ranges::sort(probes, {}, [](const Probe& probe) { return std::abs(probe.along); });
  const double thickness = std::abs(probes[probes.size() / 2].along);
  const Pieces sides = SplitAtRim(draft, thickness);
  const std::string finding = absl::StrFormat("it is a sheet %.3g thick", thickness);
  if (sides.shares[1] < 0.35) {
    draft.notices.push_back(
        finding + ", but its sides cannot be told apart; if it is not found, delete its back");
    return;
  }
  const std::vector<int> first = sides.Faces(0);
  const std::vector<int> second = sides.Faces(1);
  const double first_score = ScoreSide(draft, first, probes, detail);
  const double second_score = ScoreSide(draft, second, probes, detail);
  std::vector<int> kept = first_score >= second_score ? first : second;
  const bool alike =
      detail && std::min(first_score, second_score) > 0.6 * std::max(first_score, second_score);
  draft.notices.push_back(
      absl::StrCat(finding, "; the side with face ", draft.input_faces[kept[0]],
                   " is solved, and the rest moves with it",
                   alike ? "; if the camera sees the other side, delete this one" : ""));
  // What was never part of the sheet is for the later steps to judge.
  const std::vector<int> pieces = FindPieces(draft).of_face;
  for (int face = 0; face < std::ssize(pieces); ++face) {
    if (pieces[face] != pieces[first[0]] && pieces[face] != pieces[second[0]]) kept.push_back(face);
  }
  std::sort(kept.begin(), kept.end());
  draft.Keep(kept);
}

}  // namespace lamina::cli
