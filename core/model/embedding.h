// Where one mesh lies on another mesh of the same surface.
#pragma once

#include <vector>

#include "lamina/core/model/carrier.h"
#include "lamina/core/model/facet_finder.h"

namespace lamina {

// An empty embedding is that of a mesh in itself.
class Embedding {
 public:
  Embedding() = default;
  Embedding(const Mesh& guest, const Mesh& host);

  bool empty() const { return finder_.empty(); }

  // The host's point for one of the guest's, given by its facet's corners and its rest position.
  MeshPoint Find(const Face& guest_face, const Eigen::Vector3f& barycentric,
                 const Eigen::Vector3f& rest_position) const {
    int corner = 0;
    barycentric.maxCoeff(&corner);
    return finder_.Find(rest_position, carrier_.points()[guest_face[corner]].facet);
  }

  // The guest's vertices for a shape of the host.
  Positions Carry(Positions host_vertices) const {
    return empty() ? std::move(host_vertices) : carrier_.Apply(host_vertices);
  }
  Eigen::VectorXf Interpolate(Eigen::VectorXf host_values) const {
    return empty() ? std::move(host_values) : carrier_.Interpolate(host_values);
  }

  // Of each of the guest's vertices.
  const std::vector<MeshPoint>& feet() const { return carrier_.points(); }

  size_t MemoryBytes() const { return finder_.MemoryBytes() + carrier_.MemoryBytes(); }

 private:
  FacetFinder finder_;
  Carrier carrier_;
};

// For each vertex of `guest`, its point on `host`.
std::vector<MeshPoint> FeetOn(const Mesh& guest, const Mesh& host);

}  // namespace lamina
