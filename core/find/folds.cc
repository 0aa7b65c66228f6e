#include "lamina/core/find/folds.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "lamina/core/find/thresholds.h"

namespace lamina {
namespace {

// The places p of the flat rest shape with direction · p > offset.
struct HalfPlane {
  Eigen::Vector2f direction = Eigen::Vector2f::UnitX();
  float offset = 0;
};

// Counts a missed patch beyond the line for it, and a found one three times against it.
std::optional<HalfPlane> MissedSide(const SurfaceModel& model, const PatchMatches& patches) {
  constexpr int kDirections = 36;
  std::vector<std::pair<Eigen::Vector2f, int>> votes;
  votes.reserve(patches.missed.size() + patches.observations.size());
  for (const MeshPoint& point : patches.missed) votes.emplace_back(model.FlatPlaceOf(point), 1);
  for (const Observation& found : patches.observations) {
    votes.emplace_back(model.FlatPlaceOf(found.point), -3);
  }
  std::optional<HalfPlane> best;
  int best_sum = thresholds::frame::kLeastAbsentPatches;
  for (int i = 0; i < kDirections; ++i) {
    const float angle = 2 * std::numbers::pi_v<float> * i / kDirections;
    const Eigen::Vector2f direction(std::cos(angle), std::sin(angle));
    std::ranges::sort(votes, std::greater(),
                      [&](const auto& vote) { return direction.dot(vote.first); });
    int sum = 0;
    for (const auto& [place, vote] : votes) {
      sum += vote;
      if (sum <= best_sum) continue;
      best_sum = sum;
      best = {direction, direction.dot(place)};
    }
  }
  return best;
}

// Round a cylinder of `radius`, whose sign gives the side, until it has turned by `angle`.
Positions RolledUp(const Eigen::Matrix2Xf& flat, Positions vertices, const HalfPlane& part,
                   float radius, float angle) {
  constexpr float kRimWidth = 0.1F;
  const Eigen::ArrayXf beyond = (part.direction.transpose() * flat).array() - part.offset;
  const Eigen::ArrayXf along = part.direction.unitOrthogonal().transpose() * flat;
  // The surface along the line, as a plane: its origin, and its axes along and across the line.
  Eigen::Matrix3f gram = 1e-6F * Eigen::Matrix3f::Identity();
  Eigen::Matrix3f moments = Eigen::Matrix3f::Zero();
  for (int i = 0; i < beyond.size(); ++i) {
    if (std::abs(beyond[i]) > kRimWidth) continue;
    const Eigen::Vector3f row(1, along[i], beyond[i]);
    gram += row * row.transpose();
    moments += vertices.col(i) * row.transpose();
  }
  const Eigen::Matrix3f plane = moments * gram.inverse();
  const Eigen::Vector3f normal = plane.col(1).cross(plane.col(2)).normalized();
  const Eigen::Vector3f across = normal.cross(plane.col(1)).normalized();
  for (int i = 0; i < beyond.size(); ++i) {
    if (beyond[i] <= 0) continue;
    const Eigen::Vector3f offset = vertices.col(i) - plane.col(0);
    const float run = across.dot(offset);
    const float height = normal.dot(offset);
    const float turn = std::copysign(std::clamp(run / std::abs(radius), 0.0F, angle), radius);
    const float straight = run - turn * radius;
    const float arm = radius - height;
    vertices.col(i) += (arm * std::sin(turn) + straight * std::cos(turn) - run) * across +
                       (arm - arm * std::cos(turn) + straight * std::sin(turn)) * normal;
  }
  return vertices;
}

}  // namespace

std::vector<Positions> RolledUpGuesses(const SurfaceModel& model, const Positions& vertices,
                                       const PatchMatches& patches) {
  constexpr float kRadius = 0.1F;
  const std::optional<HalfPlane> missed = model.planar ? MissedSide(model, patches) : std::nullopt;
  if (!missed) return {};
  const Eigen::Matrix2Xf flat =
      model.axes.transpose().lazyProduct(model.rest.colwise() - model.center);
  const float depth = (missed->direction.transpose() * flat).maxCoeff() - missed->offset;
  std::vector<Positions> guesses;
  const auto add = [&](float tilt, float shift, float angle) {
    const HalfPlane part{Eigen::Rotation2Df(tilt) * missed->direction, missed->offset + shift};
    for (const float radius : {-kRadius, kRadius}) {
      guesses.push_back(RolledUp(flat, vertices, part, radius, angle));
    }
  };
  for (const float angle : {0.5F, 1.0F, 1.5F, 2.1F}) add(0, -kRadius / 2, angle);
  for (int step = 1; step * kRadius / 2 < depth / 2; ++step) {
    for (const float angle : {2.3F, 2.9F}) {
      for (const float tilt : {-0.15F, 0.0F, 0.15F}) add(tilt, step * kRadius / 2, angle);
    }
  }
  return guesses;
}

}  // namespace lamina
