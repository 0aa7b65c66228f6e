#include "lamina/client/cli/picture/printed_mesh.h"

#include <Eigen/LU>
#include <algorithm>

#include "lamina/client/cli/mesh/winding.h"
#include "lamina/core/geometry/status.h"
#include "lamina/core/geometry/weld.h"

namespace lamina::cli {
namespace {

// A texture repeats, face by face. A mesh that runs over the edge of a photo does not, and is known
// by the faces on that edge.
Eigen::Matrix2Xd InFirstTile(const Eigen::Matrix2Xd& corner_uvs) {
  constexpr double kSlack = 0.01;
  Eigen::Matrix2Xd moved = corner_uvs;
  for (Eigen::Index corner = 0; corner < moved.cols(); corner += 3) {
    auto own = moved.middleCols<3>(corner).array();
    own.colwise() -= own.rowwise().mean().floor().eval();
    if ((own - 0.5).abs().maxCoeff() > 0.5 + kSlack) return corner_uvs;
  }
  return moved;
}

}  // namespace

absl::StatusOr<PrintedMesh> PrintedMesh::Create(const Mesh& rest,
                                                const Eigen::Matrix2Xd& corner_uvs,
                                                const cv::Mat& texture) {
  if (texture.empty() || corner_uvs.cols() != 3 * std::ssize(rest.faces) ||
      !corner_uvs.allFinite()) {
    return InvalidArgument("the surface has no texture with UVs, and no reference photo");
  }
  LAMINA_ASSIGN_OR_RETURN(DistinctFaces distinct, FindDistinctFaces(rest));
  std::vector<Face>& faces = distinct.faces;
  const std::vector<int> signs = WindingSigns(faces);
  const Eigen::Matrix2Xd uvs = InFirstTile(corner_uvs);
  Eigen::Matrix2Xd places(2, 3 * faces.size());
  std::vector<bool> known(faces.size());
  for (size_t f = 0; f < faces.size(); ++f) {
    Eigen::Matrix<double, 2, 3> own = uvs.middleCols<3>(3 * distinct.input_from_facet[f]);
    own.row(1) = 1 - own.row(1).array();
    if (signs[f] < 0) {
      std::swap(faces[f][1], faces[f][2]);
      own.col(1).swap(own.col(2));
    }
    places.middleCols<3>(3 * f) = own;
    const Eigen::Matrix2d sides = own.rightCols<2>().colwise() - own.col(0);
    known[f] =
        sides.determinant() != 0 && (own.rowwise().mean().array() - 0.5).abs().maxCoeff() <= 0.5;
  }
  if (std::ranges::count(known, true) == 0) return InvalidArgument("no face lies in the texture");
  std::vector<Edge> edges = FindEdges(faces);
  return PrintedMesh{{rest.vertices, std::move(faces)},
                     std::move(edges),
                     texture,
                     MipMap(texture),
                     std::move(places),
                     std::move(known)};
}

}  // namespace lamina::cli
