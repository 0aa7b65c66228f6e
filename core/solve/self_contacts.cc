#include "lamina/core/solve/self_contacts.h"

#include <cmath>

namespace lamina {
namespace {

// Layers cannot meet unless the surface has turned by more than a right angle somewhere.
bool FoldsOver(const Lattice& lattice, const Positions& nodes) {
  const Eigen::Vector3f some = AreaNormal(lattice.faces[lattice.faces.size() / 2], nodes);
  for (size_t facet = 0; facet < lattice.faces.size(); facet += 3) {
    if (some.dot(AreaNormal(lattice.faces[facet], nodes)) < 0) return true;
  }
  return false;
}

}  // namespace

std::vector<SelfContact> FindSelfContacts(const Level& level, const Positions& rest,
                                          const Positions& nodes, const Positions& before) {
  constexpr float kLayerRadius = 0.3F;  // Contacts this near on the surface are of the same layers.
  std::vector<SelfContact> contacts;
  if (!FoldsOver(level.lattice, nodes)) return contacts;
  const float edge = 1.1F / std::sqrt(nodes.cols());
  const Eigen::ArrayX3f columns = nodes.transpose();
  Eigen::ArrayXf squares(nodes.cols());
  for (const Face& face : level.lattice.faces) {
    const Eigen::Vector3f origin = nodes.col(face[0]);
    const Eigen::Vector3f center = (origin + nodes.col(face[1]) + nodes.col(face[2])) / 3;
    squares = (columns.col(0) - center.x()).square() + (columns.col(1) - center.y()).square() +
              (columns.col(2) - center.z()).square();
    for (int node = 0; node < squares.size(); ++node) {
      if (squares[node] > edge * edge || (rest.col(node) - rest.col(face[0])).norm() < 3 * edge)
        continue;
      const Eigen::Vector3f normal = AreaNormal(face, nodes);
      const Eigen::Vector3f offset = nodes.col(node) - origin;
      const float second =
          normal.dot(offset.cross(nodes.col(face[2]) - origin)) / normal.squaredNorm();
      const float third =
          normal.dot((nodes.col(face[1]) - origin).cross(offset)) / normal.squaredNorm();
      if (second >= 0 && third >= 0 && second + third <= 1) {
        contacts.push_back({node, face, {1 - second - third, second, third}, normal.normalized()});
      }
    }
  }
  std::vector<float> gaps;
  gaps.reserve(contacts.size());
  for (const SelfContact& contact : contacts) gaps.push_back(contact.GapIn(before));
  for (SelfContact& contact : contacts) {
    float side = 0;
    for (size_t i = 0; i < contacts.size(); ++i) {
      if ((rest.col(contacts[i].node) - rest.col(contact.node)).norm() < kLayerRadius &&
          (rest.col(contacts[i].face[0]) - rest.col(contact.face[0])).norm() < kLayerRadius) {
        side += gaps[i];
      }
    }
    if (side < 0) contact.normal = -contact.normal;
  }
  return contacts;
}

}  // namespace lamina
