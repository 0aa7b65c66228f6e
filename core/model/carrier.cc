#include "lamina/core/model/carrier.h"

#include <utility>

namespace lamina {

Eigen::Vector3f UnitNormal(const Face& face, const Positions& vertices) {
  return AreaNormal(face, vertices).normalized();
}

Positions SmoothNormals(std::span<const Face> faces, const Positions& vertices) {
  Positions normals = Positions::Zero(3, vertices.cols());
  for (const Face& face : faces) {
    const Eigen::Vector3f normal = AreaNormal(face, vertices);
    for (const int vertex : face) normals.col(vertex) += normal;
  }
  for (auto normal : normals.colwise()) normal *= 1 / (normal.norm() + 1e-30F);
  return normals;
}

Carrier::Carrier(std::vector<Face> faces, const Positions& rest, std::vector<MeshPoint> points)
    : faces_(std::move(faces)), points_(std::move(points)) {
  const std::vector<Bulge> bulges = BulgesOf(rest);
  for (MeshPoint& point : points_) point.height -= bulges[point.facet].HeightAt(point.barycentric);
}

std::vector<Carrier::Bulge> Carrier::BulgesOf(const Positions& vertices) const {
  const Positions normals = SmoothNormals(faces_, vertices);
  std::vector<Bulge> bulges(faces_.size());
  for (size_t facet = 0; facet < faces_.size(); ++facet) {
    const Face& face = faces_[facet];
    const Eigen::Vector3f normal = AreaNormal(face, vertices);
    bulges[facet].normal = normal * (1 / (normal.norm() + 1e-30F));
    for (int k = 0; k < 3; ++k) {
      const int from = face[k];
      const int to = face[(k + 1) % 3];
      bulges[facet].along_sides[k] =
          (normals.col(to) - normals.col(from)).dot(vertices.col(to) - vertices.col(from)) / 2;
    }
  }
  return bulges;
}

Positions Carrier::Apply(const Positions& vertices) const {
  const std::vector<Bulge> bulges = BulgesOf(vertices);
  Positions positions(3, std::ssize(points_));
  for (int i = 0; i < positions.cols(); ++i) {
    const auto& [facet, barycentric, height] = points_[i];
    const Bulge& bulge = bulges[facet];
    positions.col(i) = PositionOn(faces_[facet], barycentric, 0, vertices) +
                       (height + bulge.HeightAt(barycentric)) * bulge.normal;
  }
  return positions;
}

Eigen::VectorXf Carrier::Interpolate(const Eigen::VectorXf& values) const {
  Eigen::VectorXf result(std::ssize(points_));
  for (int i = 0; i < result.size(); ++i) {
    const Eigen::Vector3f weights = points_[i].barycentric.cwiseMax(0);
    result[i] = weights.dot(values(faces_[points_[i].facet])) / weights.sum();
  }
  return result;
}

}  // namespace lamina
