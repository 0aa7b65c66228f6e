#include "lamina/core/synth/creases.h"

#include <Eigen/Geometry>
#include <array>
#include <cmath>
#include <numbers>

#include "lamina/core/synth/random.h"

namespace lamina::synth {
namespace {

constexpr int kCreaseCount = 3;

// In order across the sheet, each with its normal towards the next.
using CreaseLines = std::array<Eigen::Hyperplane<double, 2>, kCreaseCount>;
using PanelPoses = std::array<Eigen::Isometry3d, kCreaseCount + 1>;

// A grid's edges run at multiples of about 45°.
bool FollowsTheGrid(const Eigen::Hyperplane<double, 2>& line) {
  const double angle = std::atan2(line.normal().y(), line.normal().x());
  return std::abs(std::remainder(angle, std::numbers::pi / 4)) < 0.12;
}

bool AreApartAndOblique(const CreaseLines& lines, const Eigen::Vector2d& size) {
  for (int i = 0; i < kCreaseCount; ++i) {
    if (FollowsTheGrid(lines[i])) return false;
    // The margin keeps a panel from ending in a sliver.
    const Eigen::Vector2d crossing = lines[i].intersection(lines[(i + 1) % kCreaseCount]);
    if (crossing.cwiseQuotient(size).cwiseAbs().maxCoeff() < 0.7) return false;
  }
  return true;
}

CreaseLines PlaceCreases(const Eigen::Vector2d& size, Random& random) {
  const auto unit = [](double angle) { return Eigen::Vector2d(std::cos(angle), std::sin(angle)); };
  CreaseLines lines;
  do {
    const double heading = random.Angle();
    const Eigen::Vector2d border =
        unit(heading) / (2 * unit(heading).cwiseQuotient(size).cwiseAbs().maxCoeff());
    for (int i = 0; i < kCreaseCount; ++i) {
      const double place = 0.52 * (i - 1) + random.Uniform(-0.12, 0.12);
      lines[i] = {unit(heading + random.Uniform(-0.5, 0.5)), place * border};
    }
  } while (!AreApartAndOblique(lines, size));
  return lines;
}

int PanelOf(const CreaseLines& lines, const Eigen::Vector3d& point) {
  int panel = 0;
  for (const auto& line : lines) panel += line.signedDistance(point.head<2>()) > 0 ? 1 : 0;
  return panel;
}

// The pose that undoes the sheet's mean shift and turn. It is taken over fixed points, since a mean
// over the vertices would differ from one mesh to another.
Eigen::Isometry3d CentringPose(const CreaseLines& lines, const PanelPoses& poses,
                               const Eigen::Vector2d& size) {
  constexpr int kSide = 8;
  Eigen::Vector3d centre = Eigen::Vector3d::Zero();
  Eigen::Vector3d normal = Eigen::Vector3d::Zero();
  for (int row = 0; row < kSide; ++row) {
    for (int column = 0; column < kSide; ++column) {
      const Eigen::Vector3d point(size.x() * ((column + 0.5) / kSide - 0.5),
                                  size.y() * ((row + 0.5) / kSide - 0.5), 0);
      const Eigen::Isometry3d& pose = poses[PanelOf(lines, point)];
      centre += pose * point / (kSide * kSide);
      normal += pose.linear().col(2);
    }
  }
  // Half-way between two directions lies the quaternion that turns one into the other.
  const Eigen::Quaterniond upright(normal.norm() + normal.z(), normal.y(), -normal.x(), 0);
  return upright.normalized() * Eigen::Translation3d(-centre);
}

}  // namespace

Points FoldAlongCreases(const Points& rest, const Eigen::Vector2d& size, double seconds,
                        uint64_t seed, double strength) {
  Random random(seed, 'F');
  const CreaseLines lines = PlaceCreases(size, random);
  double widest = (random.Index(2) == 0 ? 1 : -1) * strength * std::numbers::pi / 3;
  PanelPoses poses;
  poses[0].setIdentity();
  for (int i = 0; i < kCreaseCount; ++i) {
    const double phase = random.Angle();
    const double opening = 0.55 + 0.45 * std::sin(phase + seconds * random.Uniform(1.4, 2.4));
    const Eigen::Vector3d across(lines[i].normal().x(), lines[i].normal().y(), 0);
    const Eigen::Translation3d hinge(-lines[i].offset() * across);
    const Eigen::AngleAxisd turn(widest * opening, across.cross(Eigen::Vector3d::UnitZ()));
    poses[i + 1] = poses[i] * hinge * turn * hinge.inverse();
    widest = -widest;
  }
  const Eigen::Isometry3d centring = CentringPose(lines, poses, size);
  for (Eigen::Isometry3d& pose : poses) pose = centring * pose;

  Points folded(3, rest.cols());
  for (int i = 0; i < rest.cols(); ++i) {
    const Eigen::Vector3d point = rest.col(i);
    folded.col(i) = poses[PanelOf(lines, point)] * point;
  }
  return folded;
}

}  // namespace lamina::synth
