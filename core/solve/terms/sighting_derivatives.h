// What the terms on sightings share.
#pragma once

#include "lamina/core/solve/terms/term.h"

namespace lamina {

// Adds the derivatives of offsetᵀ W offset, where the offset's Jacobian by the sighting's position
// is [I, -ray]. `on_facet` says whether the sighting lies between nodes or has a point of its own.
inline void AddSighting(const Sighting& sighting, bool on_facet, const Eigen::Vector2f& offset,
                        const Eigen::Vector2f& ray, const Eigen::Matrix2f& w, Linearization& sum) {
  const Eigen::Vector2f pull = w * offset;
  const Eigen::Vector2f w_ray = w * ray;
  const Eigen::Vector3f gradient(pull.x(), pull.y(), -pull.dot(ray));
  const Block block = {w(0, 0), w(0, 1), -w_ray.x(), w(1, 1), -w_ray.y(), w_ray.dot(ray), 0, 0};
  if (!on_facet) {
    sum.by_points.col(sighting.points[0]) += gradient;
    sum.matrix.point_block(sighting.points[0]) += block;
    return;
  }
  for (int corner = 0; corner < 3; ++corner) {
    const float share = sighting.barycentric[corner];
    const Block shared = share * block;
    sum.by_points.col(sighting.points[corner]) += share * gradient;
    sum.matrix.point_block(sighting.points[corner]) += share * shared;
    sum.matrix.link_block(sighting.links[corner]) +=
        sighting.barycentric[(corner + 1) % 3] * shared;
  }
}

}  // namespace lamina
