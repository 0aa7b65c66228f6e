#include "lamina/client/cli/mesh/repair.h"

#include <absl/strings/str_format.h>

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "lamina/core/geometry/status.h"
#include "lamina/core/geometry/weld.h"

namespace lamina::cli {
namespace {

// Returns the median length of an edge.
absl::StatusOr<double> KeepDistinctFaces(Draft& draft) {
  LAMINA_ASSIGN_OR_RETURN(const DistinctFaces distinct, FindDistinctFaces(draft.mesh));
  for (Face& face : draft.mesh.faces) {
    for (int& vertex : face) vertex = distinct.welded[vertex];
  }
  draft.Keep(distinct.input_from_facet);
  return distinct.median_edge_length;
}

// Of the faces on an edge, keeps the two that best carry the surface on: large pieces, in one
// plane.
void CutFins(Draft& draft) {
  const auto crowded = [](const Edge& edge) { return edge.facets.size() > 2; };
  const auto count = std::ranges::count_if(draft.edges, crowded);
  if (count == 0) return;
  const Pieces pieces = FindPieces(draft);
  const Mesh& mesh = draft.mesh;
  std::vector<bool> cut(mesh.faces.size());
  for (const Edge& edge : draft.edges) {
    if (!crowded(edge)) continue;
    const Eigen::Vector3d start = mesh.vertices.col(edge.vertices[0]);
    const Eigen::Vector3d along = (mesh.vertices.col(edge.vertices[1]) - start).normalized();
    const auto wing = [&](int face) -> Eigen::Vector3d {
      const Face& corners = mesh.faces[face];
      return along.cross(mesh.vertices.col(corners[CornerOpposite(edge, corners)]) - start)
          .normalized();
    };
    const auto share = [&](int face) { return pieces.shares[pieces.of_face[face]]; };
    std::vector<int> faces(edge.facets.begin(), edge.facets.end());
    std::erase_if(faces, [&](int face) { return cut[face]; });
    if (faces.size() <= 2) continue;
    std::iter_swap(faces.begin(), std::ranges::max_element(faces, {}, share));
    const Eigen::Vector3d first = wing(faces[0]);
    std::iter_swap(faces.begin() + 1,
                   std::ranges::max_element(faces.begin() + 1, faces.end(), {}, [&](int face) {
                     return share(face) - 0.25 * first.dot(wing(face));
                   }));
    for (size_t i = 2; i < faces.size(); ++i) cut[faces[i]] = true;
  }
  std::vector<int> kept;
  for (int face = 0; face < std::ssize(cut); ++face) {
    if (!cut[face]) kept.push_back(face);
  }
  draft.notices.push_back(absl::StrCat("left out ", cut.size() - kept.size(), " face(s) on ", count,
                                       " non-manifold edge(s)"));
  draft.Keep(kept);
}

// `whole_area` is the surface's before fins were cut.
absl::Status KeepLargestPiece(double whole_area, Draft& draft) {
  const Pieces pieces = FindPieces(draft);
  const double left = SurfaceArea(draft.mesh) / whole_area;
  const double largest = left * pieces.shares[0];
  const bool several = pieces.shares.size() > 1;
  if (largest < 0.6 || (several && pieces.shares[1] > 0.15 * pieces.shares[0])) {
    return InvalidArgument(absl::StrFormat(
        "its largest piece has only %.0f%% of the area, and %d other(s) lie apart from it or "
        "branch "
        "off; a template is one surface, so join them or delete all but one (in Blender: Merge by "
        "Distance, or Separate by Loose Parts)",
        100 * largest, std::max<size_t>(1, pieces.shares.size() - 1)));
  }
  if (!several) return absl::OkStatus();
  draft.notices.push_back(absl::StrFormat(
      "left out %d loose piece(s) with %.2g%% of the area; their vertices move with the surface",
      pieces.shares.size() - 1, 100 * (1 - pieces.shares[0])));
  draft.Keep(pieces.Faces(0));
  return absl::OkStatus();
}

RepairedMesh WithInputsNumbers(const Mesh& input, const Eigen::Matrix2Xd& corner_uvs,
                               const Draft& draft) {
  RepairedMesh repaired{input, corner_uvs, draft.notices};
  if (draft.notices.empty()) return repaired;
  std::vector<Face>& faces = repaired.mesh.faces;
  for (Face& face : faces) face.fill(face[0]);
  const bool has_uvs = corner_uvs.size() != 0;
  if (has_uvs)
    repaired.corner_uvs.setZero(2, 3 * (faces.size() + std::ranges::count(draft.input_faces, -1)));
  for (size_t i = 0; i < draft.mesh.faces.size(); ++i) {
    const size_t place = draft.input_faces[i] >= 0 ? draft.input_faces[i] : faces.size();
    if (place == faces.size()) faces.emplace_back();
    faces[place] = draft.mesh.faces[i];
    if (has_uvs) repaired.corner_uvs.middleCols<3>(3 * place) = draft.uvs[i];
  }
  return repaired;
}

}  // namespace

absl::StatusOr<RepairedMesh> RepairMesh(const Mesh& mesh, const Eigen::Matrix2Xd& corner_uvs,
                                        const DetailMeasure& detail) {
  Draft draft{mesh, std::vector<FaceUvs>(mesh.faces.size(), FaceUvs::Zero()), {}};
  for (int face = 0; face < std::ssize(mesh.faces); ++face) {
    if (corner_uvs.size() != 0) draft.uvs[face] = corner_uvs.middleCols<3>(3 * face);
    draft.input_faces.push_back(face);
  }
  LAMINA_ASSIGN_OR_RETURN(const double edge_length, KeepDistinctFaces(draft));
  KeepOneSide(detail, draft);
  const double area = SurfaceArea(draft.mesh);
  // 0.75 mm on an A4 sheet.
  CloseGaps(std::min(0.003 * std::sqrt(area), 0.3 * edge_length), draft);
  if (!draft.notices.empty()) LAMINA_RETURN_IF_ERROR(KeepDistinctFaces(draft).status());
  CutFins(draft);
  LAMINA_RETURN_IF_ERROR(KeepLargestPiece(area, draft));
  return WithInputsNumbers(mesh, corner_uvs, draft);
}

}  // namespace lamina::cli
