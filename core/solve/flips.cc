#include "lamina/core/solve/flips.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "lamina/core/geometry/tune.h"

namespace lamina {
namespace {

struct PartialMirror {
  float score;  // Lower where the cut faces the camera and the mirror changes more.
  Eigen::ArrayXf change;
};

// `along` and `beyond` are the points' coordinates relative to the cut.
PartialMirror MirrorAt(const Eigen::ArrayXf& along, const Eigen::ArrayXf& beyond,
                       const Eigen::ArrayXf& depths) {
  const float width = TUNE(cutw, 1.7) / std::sqrt(depths.size());
  // The depth near the cut: a parabola along it, and a slope across.
  Eigen::Matrix4f normal = 1e-4F * Eigen::Vector4f(0, 1, 1, 1).asDiagonal();
  Eigen::Vector4f moments = Eigen::Vector4f::Zero();
  float squares = 0;
  const float mean = depths.mean();
  for (int i = 0; i < depths.size(); ++i) {
    const float nearness = 1 - beyond[i] * beyond[i] / (width * width);
    if (nearness <= 0) continue;
    const Eigen::Vector4f row(1, along[i], along[i] * along[i], beyond[i]);
    const Eigen::Vector4f weighted = nearness * nearness * row;
    normal += weighted * row.transpose();
    moments += (depths[i] - mean) * weighted;
    squares += weighted[0] * (depths[i] - mean) * (depths[i] - mean);
  }
  const float middle = normal(0, 1) / normal(0, 0);
  const Eigen::Vector4f fit = normal.inverse() * moments;
  const float roughness = std::sqrt(std::max(0.0F, squares - fit.dot(moments)) / normal(0, 0)) / width;
  PartialMirror mirror;
  mirror.change = (beyond > 0).select(TUNE(amp, 2) * (mean + fit[0] + along * (fit[1] + fit[2] * along) - depths), 0);
  const float largest = mirror.change.abs().maxCoeff();
  mirror.score = (TUNE(s0, 0.03) + TUNE(s2, 1) * roughness + std::abs(fit[3]) + TUNE(s1, 0.6) * std::abs(fit[1] + 2 * fit[2] * middle)) / std::pow(std::min(largest, TUNE(cap, 1)), TUNE(sp, 0.5));
  if (!std::isfinite(mirror.score) || largest < TUNE(least, 0.04)) mirror.score = INFINITY;
  return mirror;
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
  const int kDirections = TUNE(dirs, 16);
  const Eigen::ArrayXf depths = points.colwise().norm().transpose();
  std::vector<PartialMirror> mirrors;
  for (int i = 0; i < kDirections; ++i) {
    const float angle = 2 * std::numbers::pi_v<float> * i / kDirections;
    const Eigen::ArrayXf across = std::cos(angle) * flat.row(0) + std::sin(angle) * flat.row(1);
    const Eigen::ArrayXf along = std::cos(angle) * flat.row(1) - std::sin(angle) * flat.row(0);
    const Eigen::Vector2f direction(std::cos(angle), std::sin(angle));
    const float step = TUNE(shs, 1) / std::sqrt(std::max<float>(100, depths.size()));
    for (float cut = across.maxCoeff() - TUNE(sh1, 1.5) * step; cut > TUNE(sh0, 0.03); cut -= step) {
      PartialMirror mirror = MirrorAt(along, across - cut, depths);
      const float doubted = std::ranges::count_if(doubts.places, [&](const Eigen::Vector2f& place) { return place.dot(direction) > cut; });
      const float observed = doubts.among * (across > cut).cast<float>().mean();
      mirror.score /= std::pow(TUNE(d0, 0.1) + doubted / (observed + 10), TUNE(dp, 1));
      mirrors.push_back(std::move(mirror));
    }
  }
  std::vector<Positions> shapes;
  while (std::ssize(shapes) < count) {
    const auto best = std::ranges::min_element(mirrors, {}, &PartialMirror::score);
    if (best == mirrors.end() || best->score == INFINITY) break;
    shapes.emplace_back(points * (1 + best->change / depths).matrix().asDiagonal());
    // Those like it would lead to the same minimum.
    const Eigen::VectorXf taken = best->change.matrix().normalized();
    for (PartialMirror& mirror : mirrors) {
      if (taken.dot(mirror.change.matrix()) > TUNE(alike, 0.6) * mirror.change.matrix().norm()) mirror.score = INFINITY;
    }
  }
  return shapes;
}

}  // namespace lamina
