// A mesh under repair, and what the steps of repair share.
#pragma once

#include <Eigen/Core>
#include <functional>
#include <string>
#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina::cli {

using FaceUvs = Eigen::Matrix<double, 2, 3>;

// The vertices never change. Faces go, and a few come.
struct Draft {
  Mesh mesh;
  std::vector<FaceUvs> uvs;
  std::vector<int> input_faces;  // For each face; -1 for a new one.
  std::vector<Edge> edges = {};
  std::vector<std::string> notices = {};

  // Keeps only these faces, which are in rising order, and finds the edges again.
  void Keep(const std::vector<int>& faces);
  double Area(int face) const { return AreaNormal(mesh.faces[face], mesh.vertices).norm() / 2; }
};

// Sets of faces, numbered from the largest by area.
struct Pieces {
  std::vector<int> of_face;
  std::vector<double> shares;  // Of the whole area.

  std::vector<int> Faces(int piece) const;
};

// Faces are joined by the edges that have exactly two, unless `cuts` says otherwise.
Pieces FindPieces(const Draft& draft, const std::function<bool(const Edge&)>& cuts = nullptr);

// How much there is to follow in the image under these UVs, three a face.
using DetailMeasure = std::function<double(const Eigen::Matrix2Xd& corner_uvs)>;

// If it is a sheet with thickness, keeps the side that is printed.
void KeepOneSide(const DetailMeasure& detail, Draft& draft);

// Joins pieces whose borders are no more than `gap` apart. Faces may collapse.
void CloseGaps(double gap, Draft& draft);

}  // namespace lamina::cli
