#include "lamina/core/model/hinges.h"

#include <algorithm>

#include "lamina/core/model/regularizer.h"

namespace lamina {
namespace {

template <typename Visit>
void ForEachPair(const Hinge& hinge, const Visit& visit) {
  for (int i = 0, pair = 0; i < 4; ++i) {
    for (int j = 0; j <= i; ++j, ++pair) {
      const auto [column, row] = std::minmax(hinge.vertices[i], hinge.vertices[j]);
      visit(pair, std::array{column, row}, hinge.weights[i] * hinge.weights[j]);
    }
  }
}

void DescribeAtRest(const Positions& rest, Hinge& hinge) {
  const Eigen::Vector3f origin = rest.col(hinge.vertices[0]);
  hinge.across = hinge.NormalOf(rest).cross(rest.col(hinge.vertices[1]) - origin).normalized();
  Eigen::Matrix3f moment = Eigen::Matrix3f::Zero();
  for (int i = 1; i < 4; ++i) {
    const Eigen::Vector3f offset = rest.col(hinge.vertices[i]) - origin;
    moment += hinge.weights[i] * offset * offset.transpose();
  }
  hinge.response = {moment(0, 0) / 2,
                    moment(0, 1),
                    moment(0, 2),
                    moment(1, 1) / 2,
                    moment(1, 2),
                    moment(2, 2) / 2,
                    0,
                    0};
}

}  // namespace

Hinges FindHinges(const Mesh& mesh, const std::vector<Edge>& edges, bool flat) {
  const Positions rest = mesh.vertices.cast<float>();
  Hinges result;
  std::vector<std::array<int, 2>> places;
  for (const Edge& edge : edges) {
    if (edge.facets.size() != 2) continue;
    auto [vertices, weights] = UnfoldedPair(mesh, edge);
    // So that every hinge's normal is on the side of the faces' normals.
    const Face& face = mesh.faces[edge.facets[0]];
    if (face[(CornerOpposite(edge, face) + 1) % 3] != vertices[0]) {
      std::swap(vertices[0], vertices[1]);
      std::swap(weights[0], weights[1]);
    }
    const double area = (AreaNormal(mesh.faces[edge.facets[0]], mesh.vertices).norm() +
                         AreaNormal(mesh.faces[edge.facets[1]], mesh.vertices).norm()) /
                        2;
    const double length = (mesh.vertices.col(vertices[1]) - mesh.vertices.col(vertices[0])).norm();
    Hinge hinge{vertices, (length / area * weights).cast<float>(), static_cast<float>(area), 0};
    DescribeAtRest(rest, hinge);
    if (!flat) hinge.rest_curvature = hinge.BendOf(rest).dot(hinge.NormalOf(rest));
    ForEachPair(hinge, [&](int, std::array<int, 2> place, float) { places.push_back(place); });
    result.hinges.push_back(hinge);
  }
  std::ranges::sort(places);
  places.erase(std::unique(places.begin(), places.end()), places.end());
  for (const auto& [column, row] : places) result.entries.push_back({row, column, 0});
  for (Hinge& hinge : result.hinges) {
    ForEachPair(hinge, [&](int pair, std::array<int, 2> place, float product) {
      hinge.entries[pair] = std::ranges::lower_bound(places, place) - places.begin();
      result.entries[hinge.entries[pair]].value += hinge.area * product;
    });
  }
  return result;
}

}  // namespace lamina
