#include "lamina/core/solve/flips.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numbers>

namespace lamina {
namespace {

struct PartialMirror {
  float score;  // Lower where the cut faces the camera and the mirror changes more.
  Eigen::ArrayXf change;
};

// `along` and `beyond` are the points' coordinates relative to the cut, and their depths have a
// mean of 0.
PartialMirror MirrorAt(const Eigen::ArrayXf& along, const Eigen::ArrayXf& beyond,
                       const Eigen::ArrayXf& depths) {
  constexpr float kLeastChange = 0.04F;  // Any less leads back to the same minimum.
  const float width = 1.7F / std::sqrt(depths.size());
  // The depth near the cut: a parabola along it, and a slope across.
  Eigen::Matrix4f normal = 1e-4F * Eigen::Vector4f(0, 1, 1, 1).asDiagonal();
  Eigen::Vector4f moments = Eigen::Vector4f::Zero();
  float squares = 0;
  for (int i = 0; i < depths.size(); ++i) {
    const float nearness = 1 - beyond[i] * beyond[i] / (width * width);
    if (nearness <= 0) continue;
    const Eigen::Vector4f row(1, along[i], along[i] * along[i], beyond[i]);
    const Eigen::Vector4f weighted = nearness * nearness * row;
    normal += weighted * row.transpose();
    moments += depths[i] * weighted;
    squares += weighted[0] * depths[i] * depths[i];
  }
  const Eigen::Vector4f fit = normal.inverse() * moments;
  const float slope_along = fit[1] + 2 * fit[2] * normal(0, 1) / normal(0, 0);
  // Slopes of both signs along one cut must not pass for none.
  const float roughness =
      std::sqrt(std::max(0.0F, squares - fit.dot(moments)) / normal(0, 0)) / width;
  PartialMirror mirror;
  mirror.change = (beyond > 0).select(2 * (fit[0] + along * (fit[1] + fit[2] * along) - depths), 0);
  const float largest = mirror.change.abs().maxCoeff();
  mirror.score =
      (0.03F + roughness + std::abs(fit[3]) + 0.6F * std::abs(slope_along)) / std::sqrt(largest);
  if (!std::isfinite(mirror.score) || largest < kLeastChange) mirror.score = INFINITY;
  return mirror;
}

// Cuts are a mesh's edge apart, from near the border to the middle.
void AddMirrorsTowards(const Eigen::Vector2f& direction, const Eigen::Matrix2Xf& flat,
                       const Eigen::ArrayXf& depths, const Doubts& doubts,
                       std::vector<PartialMirror>& mirrors) {
  constexpr int kMostCuts = 24;
  const Eigen::ArrayXf across = direction.transpose() * flat;
  const Eigen::ArrayXf along = direction.unitOrthogonal().transpose() * flat;
  const float end = across.maxCoeff();
  const float step = std::max(1 / std::sqrt(std::max<float>(100, depths.size())), end / kMostCuts);
  for (int i = 0; end - (i + 1.5F) * step > 0.03F; ++i) {
    const float cut = end - (i + 1.5F) * step;
    PartialMirror mirror = MirrorAt(along, across - cut, depths);
    const float doubted = std::ranges::count_if(
        doubts.places, [&](const Eigen::Vector2f& place) { return place.dot(direction) > cut; });
    const float observed = doubts.among * (across > cut).cast<float>().mean();
    mirror.score /= 0.1F + doubted / (observed + 10);
    mirrors.push_back(std::move(mirror));
  }
}

}  // namespace

Positions Mirrored(const Positions& points) {
  const Eigen::Vector3f center = points.rowwise().mean();
  Positions mirrored = points;
  for (auto point : mirrored.colwise()) {
    point *= std::pow(center.squaredNorm() / point.dot(center), 2.0F);
  }
  return mirrored;
}

std::vector<Positions> PartlyMirrored(const Eigen::Matrix2Xf& flat, const Positions& points,
                                      const Doubts& doubts, int count) {
  constexpr int kDirections = 16;
  constexpr float kAlike = 0.6F;  // A cosine: such changes would lead to the same minimum.
  if (count == 0) return {};
  const Eigen::ArrayXf depths = points.colwise().norm().transpose();
  const Eigen::ArrayXf centered = depths - depths.mean();
  std::vector<PartialMirror> mirrors;
  for (int i = 0; i < kDirections; ++i) {
    const float angle = 2 * std::numbers::pi_v<float> * i / kDirections;
    AddMirrorsTowards({std::cos(angle), std::sin(angle)}, flat, centered, doubts, mirrors);
  }
  std::vector<Positions> shapes;
  while (std::ssize(shapes) < count) {
    const auto best = std::ranges::min_element(mirrors, {}, &PartialMirror::score);
    if (best == mirrors.end() || best->score == INFINITY) break;
    shapes.emplace_back(points * (1 + best->change / depths).matrix().asDiagonal());
    const Eigen::VectorXf taken = best->change.matrix().normalized();
    for (PartialMirror& mirror : mirrors) {
      if (taken.dot(mirror.change.matrix()) > kAlike * mirror.change.matrix().norm())
        mirror.score = INFINITY;
    }
  }
  return shapes;
}

}  // namespace lamina
