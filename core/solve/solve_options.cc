#include "lamina/core/solve/solve_options.h"

#include <string>

#include "lamina/core/geometry/status.h"

namespace lamina {
namespace {

constexpr double kLargestLength = 1e15;

absl::Status CheckPoint(const std::string& name, const Eigen::Vector3d& point) {
  for (int axis = 0; axis < 3; ++axis) {
    LAMINA_RETURN_IF_ERROR(
        CheckRange(name + "." + "xyz"[axis], point[axis], -kLargestLength, kLargestLength));
  }
  return absl::OkStatus();
}

absl::Status CheckPositive(const std::string& name, double length) {
  return CheckRange(name, length, 1 / kLargestLength, kLargestLength);
}

absl::Status CheckObstacle(const std::string& name, const PlaneObstacle& plane) {
  LAMINA_RETURN_IF_ERROR(CheckPoint(name + ".plane.point", plane.point));
  return CheckPositive("the length of " + name + ".plane.normal", plane.normal.norm());
}

absl::Status CheckObstacle(const std::string& name, const SphereObstacle& sphere) {
  LAMINA_RETURN_IF_ERROR(CheckPoint(name + ".sphere.center", sphere.center));
  return CheckPositive(name + ".sphere.radius", sphere.radius);
}

absl::Status CheckObstacle(const std::string& name, const CylinderObstacle& cylinder) {
  LAMINA_RETURN_IF_ERROR(CheckPoint(name + ".cylinder.point", cylinder.point));
  LAMINA_RETURN_IF_ERROR(
      CheckPositive("the length of " + name + ".cylinder.axis", cylinder.axis.norm()));
  return CheckPositive(name + ".cylinder.radius", cylinder.radius);
}

}  // namespace

absl::Status ValidateSolveOptions(const SolveOptions& options) {
  const struct {
    const char* name;
    double value, low, high;
  } ranges[] = {
      {"solve.regularization_weight", options.regularization_weight, 0.001, 1000},
      {"solve.min_inliers", 1.0 * options.min_inliers, 4, 1e6},
      {"solve.paper.rejection_rounds", 1.0 * options.paper.rejection_rounds, 1, 12},
      {"solve.paper.final_radius_px", options.paper.final_radius_px, 0.1, 1000},
      {"solve.paper.slack_weight", options.paper.slack_weight, 0.0001, 1},
      {"solve.material.stretch_weight", options.material.stretch_weight, 0.01, 100},
      {"the number of solve.obstacles", 1.0 * options.obstacles.size(), 0, kMaxObstacles},
      {"solve.contact_distance", options.contact_distance, 0, kLargestLength},
      {"solve.trajectory.weight", options.trajectory.weight, 0, 100},
  };
  for (const auto& [name, value, low, high] : ranges) {
    LAMINA_RETURN_IF_ERROR(CheckRange(name, value, low, high));
  }
  if (options.material.stretchable && options.material.kind != MaterialKind::kAutomatic) {
    return InvalidArgument(
        "solve.material.kind names a material that does not stretch, but "
        "solve.material.stretchable is set");
  }
  for (size_t i = 0; i < options.obstacles.size(); ++i) {
    const std::string name = absl::StrCat("solve.obstacles[", i, "]");
    LAMINA_RETURN_IF_ERROR(std::visit([&](const auto& shape) { return CheckObstacle(name, shape); },
                                      options.obstacles[i]));
  }
  if (const std::optional<Line>& line = options.trajectory.line) {
    LAMINA_RETURN_IF_ERROR(CheckPoint("solve.trajectory.line.point", line->point));
    return CheckPositive("the length of solve.trajectory.line.direction", line->direction.norm());
  }
  return absl::OkStatus();
}

}  // namespace lamina
