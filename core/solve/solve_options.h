// How a shape is fitted to correspondences. Lengths are in the template's unit.
#pragma once

#include <absl/status/status.h>

#include <Eigen/Core>
#include <cstdint>
#include <optional>
#include <variant>
#include <vector>

namespace lamina {

enum class SolveMethod {
  kRobust,  // Seeded rejection, several starts, coarse-to-fine Levenberg-Marquardt.
  kPaper,   // Ngo, Östlund and Fua's method as written.
};

// Settings that only SolveMethod::kPaper reads.
struct PaperOptions {
  // Rounds of outlier rejection; each halves the radius and the regularisation weight.
  int rejection_rounds = 7;
  // The radius of the last round.
  double final_radius_px = 4;
  // mu in mu² Σ s², where |edge|² + s² = length²: keeps the surface from shrinking.
  double slack_weight = 0.3;
};

enum class MaterialKind {
  kAutomatic,  // It shears as far as the observations show.
  kPaper,      // It does not shear.
  kCloth,      // Woven along its sides: the threads keep their lengths, and it shears easily.
};

struct MaterialOptions {
  // Whether edges may grow. If so, w_l² Σ area · strain² replaces inextensibility.
  bool stretchable = false;
  // w_l, relative to the default.
  double stretch_weight = 1;
  // Of a material that does not stretch.
  MaterialKind kind = MaterialKind::kAutomatic;
};

// Obstacles are solid and stand still in the camera frame.
struct PlaneObstacle {
  Eigen::Vector3d point = Eigen::Vector3d::Zero();
  Eigen::Vector3d normal = Eigen::Vector3d::Zero();  // Towards the free side.
};
struct SphereObstacle {
  Eigen::Vector3d center = Eigen::Vector3d::Zero();
  double radius = 0;
};
struct CylinderObstacle {
  Eigen::Vector3d point = Eigen::Vector3d::Zero();  // On the axis, which has no ends.
  Eigen::Vector3d axis = Eigen::Vector3d::Zero();
  double radius = 0;
};
using Obstacle = std::variant<PlaneObstacle, SphereObstacle, CylinderObstacle>;

inline constexpr int kMaxObstacles = 64;

struct Line {
  Eigen::Vector3d point = Eigen::Vector3d::Zero();
  Eigen::Vector3d direction = Eigen::Vector3d::Zero();
};

struct TrajectoryOptions {
  // w_t in w_t² · distance(centre of gravity, line)²; 0 turns the term off, 1 holds firmly.
  double weight = 0;
  // In the camera frame. If empty, it is fitted to the undeformed frames seen so far.
  std::optional<Line> line = std::nullopt;
};

struct SolveOptions {
  SolveMethod method = SolveMethod::kRobust;
  // w_r in w_r² |A x|², relative to the default.
  double regularization_weight = 1;
  // With fewer inliers the surface counts as not found.
  int min_inliers = 8;
  uint64_t seed = 0;
  PaperOptions paper = {};
  MaterialOptions material = {};
  std::vector<Obstacle> obstacles = {};
  // A vertex this near an obstacle is in contact; 0 means 0.2% of the square root of the area.
  double contact_distance = 0;
  TrajectoryOptions trajectory = {};
};

absl::Status ValidateSolveOptions(const SolveOptions& options);

}  // namespace lamina
