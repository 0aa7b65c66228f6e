// Points that ride on a mesh while it deforms.
#pragma once

#include <Eigen/Geometry>
#include <span>
#include <vector>

#include "lamina/core/geometry/mesh.h"
#include "lamina/core/model/basis.h"

namespace lamina {

// A point near a mesh, at `height` along its facet's normal.
struct MeshPoint {
  int facet = 0;
  Eigen::Vector3f barycentric = Eigen::Vector3f::UnitX();
  float height = 0;
};

inline Eigen::Vector3f AreaNormal(const Face& face, const Positions& vertices) {
  return (vertices.col(face[1]) - vertices.col(face[0]))
      .cross(vertices.col(face[2]) - vertices.col(face[0]));
}

Eigen::Vector3f UnitNormal(const Face& face, const Positions& vertices);

[[gnu::always_inline]] inline Eigen::Vector3f PositionOn(const Face& face,
                                                         const Eigen::Vector3f& barycentric,
                                                         float height, const Positions& vertices) {
  Eigen::Vector3f position = barycentric[0] * vertices.col(face[0]) +
                             barycentric[1] * vertices.col(face[1]) +
                             barycentric[2] * vertices.col(face[2]);
  if (height != 0) position += height * UnitNormal(face, vertices);
  return position;
}

inline Eigen::Vector3f PositionOf(const MeshPoint& point, std::span<const Face> faces,
                                  const Positions& vertices) {
  return PositionOn(faces[point.facet], point.barycentric, point.height, vertices);
}

// Of length 1, averaged over each vertex's facets by area.
Positions SmoothNormals(std::span<const Face> faces, const Positions& vertices);

// A mesh samples a smooth surface, which bulges between the vertices as far as their normals
// differ. The points follow that bulge, so a few vertices carry a curved surface without facets.
class Carrier {
 public:
  Carrier() = default;
  // Apply(rest) gives the positions of `points`.
  Carrier(std::vector<Face> faces, const Positions& rest, std::vector<MeshPoint> points);

  // Their heights are above the bulge.
  const std::vector<MeshPoint>& points() const { return points_; }

  Positions Apply(const Positions& vertices) const;
  // Of a value given at the vertices.
  Eigen::VectorXf Interpolate(const Eigen::VectorXf& values) const;

  size_t MemoryBytes() const {
    return faces_.size() * sizeof(Face) + points_.size() * sizeof(MeshPoint);
  }

 private:
  struct Bulge {
    Eigen::Vector3f normal;
    Eigen::Vector3f along_sides;  // From corner k to corner k + 1: curvature · length² / 2.

    float HeightAt(const Eigen::Vector3f& b) const {
      return along_sides.dot(b.cwiseProduct(Eigen::Vector3f(b[1], b[2], b[0])));
    }
  };
  std::vector<Bulge> BulgesOf(const Positions& vertices) const;

  std::vector<Face> faces_;
  std::vector<MeshPoint> points_;
};

}  // namespace lamina
