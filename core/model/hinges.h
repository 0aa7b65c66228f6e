// Bending as a sum over pairs of facets that share an edge. Unlike the paper's A it is sparse for
// any rest shape, and lets each pair have a weight of its own.
#pragma once

#include <array>
#include <vector>

#include "lamina/core/model/carrier.h"

namespace lamina {

// An entry of the lower triangle of a matrix that acts on each coordinate of the control vertices.
// Double precision, since it is applied to coordinates that nearly cancel.
struct BendingEntry {
  int row;
  int column;
  double value;
};

struct Hinge {
  std::array<int, 4> vertices;  // The shared edge's two, then the tips of its two facets.
  // The vertices' sum with these weights is along the hinge's normal, and as long as its curvature.
  // They are those of the paper's equation 13 for the unfolded pair.
  Eigen::Vector4f weights;
  float area;
  float rest_curvature;
  // At rest: the direction across the edge, and the curvature that each entry of a curvature tensor
  // (xx, xy, xz, yy, yz, zz) gives the hinge.
  Eigen::Vector3f across = Eigen::Vector3f::Zero();
  std::array<float, kLanes> response = {};
  std::array<int, 10> entries = {};  // Of the pairs of vertices (i, j <= i).

  Eigen::Vector3f BendOf(const Positions& positions) const {
    const Eigen::Vector3f origin = positions.col(vertices[0]);
    return weights[1] * (positions.col(vertices[1]) - origin) +
           weights[2] * (positions.col(vertices[2]) - origin) +
           weights[3] * (positions.col(vertices[3]) - origin);
  }

  Eigen::Vector3f NormalOf(const Positions& positions) const {
    const Eigen::Vector3f normal =
        (positions.col(vertices[1]) - positions.col(vertices[0]))
            .cross(positions.col(vertices[2]) - positions.col(vertices[3]));
    return normal * (1 / (normal.norm() + 1e-30F));
  }
};

struct Hinges {
  std::vector<Hinge> hinges;
  std::vector<BendingEntry> entries;  // Of Σ area · |bend|², by column.
};

// With `flat`, every hinge is at rest when it is unfolded.
Hinges FindHinges(const Mesh& mesh, const std::vector<Edge>& edges, bool flat);

}  // namespace lamina
