#include "lamina/core/outline/outline_points.h"

#include <algorithm>
#include <cmath>

#include "lamina/core/outline/thresholds.h"

namespace lamina {
namespace {

// How the ray of `position` changes along `direction`, times the depth.
Eigen::Vector2f Projected(const Eigen::Vector3f& position, const Eigen::Vector3f& direction) {
  return direction.head<2>() - position.head<2>() * (direction.z() / position.z());
}

void AddBorder(const SurfaceModel& model, const Border& border, const Positions& vertices,
               const DepthMap& depths, bool other_side, std::vector<OutlinePoint>& outline) {
  constexpr float kLeastLength = 0.25F;  // Of a unit in the image: any less is seen end-on.
  for (int i = 0; i < std::ssize(border.points); ++i) {
    const BorderPoint& point = border.points[i];
    const Eigen::Vector3f position = PositionOf(point.point, model.faces, vertices);
    const Eigen::Matrix3f corners = vertices(Eigen::all, model.faces[point.point.facet]);
    const Eigen::Vector2f along = Projected(position, corners * point.along);
    if (depths.Hides(position) || along.norm() < kLeastLength) continue;
    const Eigen::Vector2f left = Eigen::Vector2f(along.y(), -along.x()).normalized();
    // With y down, the front's along × inward points at the camera if inward is to the left.
    const float width = left.dot(Projected(position, corners * point.inward));
    if (std::abs(width) < thresholds::outline::kLeastWidth) continue;
    using enum OutlinePoint::Side;
    outline.push_back({point.point, position.head<2>() / position.z(),
                       std::copysign(1.0F, -width) * left,
                       (width > 0) != other_side ? kFront : kBack, i});
  }
}

// The contour crosses a facet whose corners' normals disagree on whether they face the camera.
void AddContours(const SurfaceModel& model, const Positions& vertices, const DepthMap& depths,
                 std::vector<OutlinePoint>& outline) {
  constexpr float kLeastCurvature = 1;  // A flatter surface has no contour that would stay put.
  const Positions normals = SmoothNormals(model.faces, vertices);
  const Eigen::VectorXf facing = normals.cwiseProduct(vertices).colwise().sum();
  const size_t first = outline.size();
  for (int facet = 0; facet < std::ssize(model.faces); ++facet) {
    const Face& face = model.faces[facet];
    const Eigen::Vector3f values(facing[face[0]], facing[face[1]], facing[face[2]]);
    if (values.minCoeff() >= 0 || values.maxCoeff() <= 0) continue;
    MeshPoint point{facet, Eigen::Vector3f::Zero()};
    for (int a = 0; a < 3; ++a) {
      const int b = (a + 1) % 3;
      if ((values[a] > 0) == (values[b] > 0)) continue;
      point.barycentric[a] += values[b] / (values[b] - values[a]) / 2;
      point.barycentric[b] += values[a] / (values[a] - values[b]) / 2;
    }
    const Eigen::Vector3f position = PositionOf(point, model.faces, vertices);
    int low = 0;
    int high = 0;
    const float range = values.maxCoeff(&high) - values.minCoeff(&low);
    // Positive if the normals point out of the bend.
    const float run = (vertices.col(face[high]) - vertices.col(face[low])).dot(position);
    if (range < kLeastCurvature * std::abs(run) || depths.Hides(position)) continue;
    const Eigen::Vector3f normal = normals(Eigen::all, face) * point.barycentric;
    const OutlinePoint contour{point, position.head<2>() / position.z(),
                               std::copysign(1.0F, run) * normal.head<2>().normalized(),
                               OutlinePoint::Side::kContour, -1};
    if (depths.Covers(contour.ray +
                      thresholds::outline::kContourClearance / position.z() * contour.outward))
      continue;
    const auto is_near = [&](const OutlinePoint& other) {
      return (other.ray - contour.ray).norm() * position.z() < 0.7F * kOutlineSpacing;
    };
    if (std::none_of(outline.begin() + first, outline.end(), is_near)) outline.push_back(contour);
  }
}

}  // namespace

std::vector<OutlinePoint> OutlineOf(const SurfaceModel& model, const Border& border,
                                    const Positions& vertices, const DepthMap& depths,
                                    bool other_side) {
  std::vector<OutlinePoint> outline;
  AddBorder(model, border, vertices, depths, other_side, outline);
  AddContours(model, vertices, depths, outline);
  return outline;
}

}  // namespace lamina
