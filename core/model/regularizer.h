// The regularisation matrix of Ngo, Östlund and Fua, section 4.1.
//
// A = I3 ⊗ A', so only A' is built: it acts on one coordinate of all vertices. Each of the paper's
// unit rows is divided by the square root of the area of its facets, which makes |A' x|² an
// integral over the surface, whatever the mesh's density. Meshes must be clean (see CleanMesh).
#pragma once

#include <Eigen/SparseCore>

#include "lamina/core/geometry/mesh.h"

namespace lamina {

// The real vertices' columns come first. The rest belong to virtual vertices, which take the values
// that minimise |A' x|²; eliminating them, as the paper does, would make the matrix dense.
using Regularizer = Eigen::SparseMatrix<double>;

// Whether the mesh is flat to within what a scanner or a depth camera adds.
bool IsNearlyPlanar(const Mesh& mesh);

// Two facets that share an edge: its vertices and then their tips, with the weights of equation 13.
// The vertices' sum with these is as long as the angle by which the pair is folded.
struct FacetPair {
  std::array<int, 4> vertices;
  Eigen::Vector4d weights;
};
FacetPair UnfoldedPair(const Mesh& mesh, const Edge& edge);

// A row for each pair of facets that share an edge. The pair is unfolded first, so the flat state
// of a mesh that is not quite planar costs nothing.
Regularizer PlanarRegularizer(const Mesh& mesh);

// A row for each pair of tetrahedra that share a triangle (equations 14 to 16). The tetrahedra are
// (facet, its virtual vertex) and (inner edge, both facets' virtual vertices), on each side of the
// surface.
Regularizer NonPlanarRegularizer(const Mesh& mesh, double sigma);

}  // namespace lamina
