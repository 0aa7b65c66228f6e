#include "lamina/core/solve/barrier.h"

#include <Eigen/Geometry>
#include <algorithm>

namespace lamina {

Barrier::Barrier(const Obstacle& obstacle, double unit) : direction_(Eigen::Vector3d::Zero()) {
  if (const auto* plane = std::get_if<PlaneObstacle>(&obstacle)) {
    point_ = plane->point / unit;
    direction_ = plane->normal.normalized();
  } else if (const auto* sphere = std::get_if<SphereObstacle>(&obstacle)) {
    point_ = sphere->center / unit;
    radius_ = sphere->radius / unit;
  } else {
    const auto& cylinder = std::get<CylinderObstacle>(obstacle);
    point_ = cylinder.point / unit;
    direction_ = cylinder.axis.normalized();
    radius_ = cylinder.radius / unit;
  }
}

Barrier::Clearance Barrier::ClearanceAt(const Eigen::Vector3f& position) const {
  const Eigen::Vector3d offset = position.cast<double>() - point_;
  const double along = offset.dot(direction_);
  if (radius_ == 0) return {static_cast<float>(along), direction_.cast<float>()};
  const Eigen::Vector3d radial = offset - along * direction_;
  const double distance = radial.norm();
  Eigen::Vector3d normal = radial / distance;
  if (distance == 0) {
    normal = direction_.isZero() ? Eigen::Vector3d::UnitZ() : direction_.unitOrthogonal();
  }
  return {static_cast<float>(distance - radius_), normal.cast<float>()};
}

std::vector<int> ResolveContacts(std::span<const Barrier> barriers, float contact_distance,
                                 Positions& vertices) {
  // Where obstacles meet, leaving one can mean entering another.
  constexpr int kMostPasses = 16;
  std::vector<int> contacts;
  for (int vertex = 0; vertex < vertices.cols() && !barriers.empty(); ++vertex) {
    float nearest = -1;
    for (int pass = 0; pass < kMostPasses && nearest < 0; ++pass) {
      nearest = INFINITY;
      for (const Barrier& barrier : barriers) {
        const auto [distance, normal] = barrier.ClearanceAt(vertices.col(vertex));
        if (distance < 0) vertices.col(vertex) -= distance * normal;
        nearest = std::min(nearest, distance);
      }
    }
    if (nearest <= contact_distance) contacts.push_back(vertex);
  }
  return contacts;
}

}  // namespace lamina
