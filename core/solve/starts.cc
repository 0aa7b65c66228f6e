#include "lamina/core/solve/starts.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "lamina/core/solve/smooth_field.h"

namespace lamina {
namespace {

struct PartialMirror {
  float score = INFINITY;  // Lower where the cut faces the camera and the mirror changes more.
  Eigen::ArrayXf depths;
};

// Among the cuts at right angles to a direction of the rest shape, whose points are `flat`.
PartialMirror BestMirrorTowards(float angle, const Eigen::Matrix2Xf& flat,
                                const Eigen::ArrayXf& depths) {
  constexpr float kCutWidth = 0.15F;
  const Eigen::ArrayXf across = std::cos(angle) * flat.row(0) + std::sin(angle) * flat.row(1);
  const Eigen::ArrayXf along = std::cos(angle) * flat.row(1) - std::sin(angle) * flat.row(0);
  PartialMirror best;
  for (const float share : {0.2F, 0.4F, 0.6F}) {
    const Eigen::ArrayXf beyond = across - share * across.maxCoeff();
    const Eigen::ArrayXf weights = (-(beyond / kCutWidth).square()).exp();
    // The depth near the cut, as a plane: its offset, and its slopes along and across the cut.
    Eigen::Matrix3f normal = 1e-4F * Eigen::Vector3f(0, 1, 1).asDiagonal();
    Eigen::Vector3f moments = Eigen::Vector3f::Zero();
    for (int i = 0; i < depths.size(); ++i) {
      const Eigen::Vector3f row(1, along[i], beyond[i]);
      normal += weights[i] * row * row.transpose();
      moments += weights[i] * depths[i] * row;
    }
    const Eigen::Vector3f plane = normal.inverse() * moments;
    const Eigen::ArrayXf change =
        (beyond > 0).select(2 * (plane[0] + plane[1] * along - depths), 0);
    const float score = (0.1F + std::abs(plane[2]) + 0.3F * std::abs(plane[1])) /
                        std::sqrt(change.abs().maxCoeff());
    if (score < best.score) best = {score, depths + change};
  }
  return best;
}

}  // namespace

Positions DeepestStart(const SurfaceModel& model, std::span<const Observation> inliers,
                       const Positions& control_rays) {
  constexpr int kMostPoints = 96;
  const std::vector<Observation> sample = EvenSample(inliers, kMostPoints);
  const int count = sample.size();
  SmoothField field(model);
  std::vector<SmoothField::Row> rows(count);
  using Columns = Eigen::Array<float, Eigen::Dynamic, 3, 0, kMostPoints, 3>;
  Columns rest(count, 3);
  Columns sights(count, 3);
  for (int i = 0; i < count; ++i) {
    const Observation& observation = sample[i];
    rows[i] = field.RowAt(observation.point);
    rest.row(i) = PositionOf(observation, model, model.rest);
    // The warp's rays have far less noise than the observed ones.
    sights.row(i) = control_rays.lazyProduct(rows[i].head(model.coarse.size())).normalized();
  }
  // Without the margin, the noise of the closest pair would set each depth.
  constexpr float kMargin = 0.002F;
  for (int i = 0; i < count; ++i) {
    const auto squared_distances = [&](const Columns& points) {
      return (points.col(0) - points(i, 0)).square() + (points.col(1) - points(i, 1)).square() +
             (points.col(2) - points(i, 2)).square();
    };
    const float steepest =
        (squared_distances(sights) / (squared_distances(rest).sqrt() + kMargin).square())
            .maxCoeff();
    field.Add(rows[i], sights.row(i) / std::sqrt(steepest), 1);
  }
  constexpr double kSmoothing = 1e-5;
  field.Fit(1.0 / count, kSmoothing, 0);
  return field.Controls();
}

Positions Mirrored(const Positions& controls) {
  const Eigen::Vector3f center = controls.rowwise().mean();
  Positions mirrored = controls;
  for (auto point : mirrored.colwise()) {
    point *= std::pow(center.squaredNorm() / point.dot(center), 2.0F);
  }
  return mirrored;
}

std::vector<Positions> PartlyMirrored(const SurfaceModel& model, const Positions& controls,
                                      int count) {
  constexpr int kDirections = 12;
  const Eigen::Matrix2Xf flat = model.FlatControlsOf(model.coarse);
  const Eigen::ArrayXf depths = controls.colwise().norm().transpose();
  std::array<PartialMirror, kDirections> mirrors;
  for (int i = 0; i < kDirections; ++i) {
    mirrors[i] = BestMirrorTowards(2 * std::numbers::pi_v<float> * i / kDirections, flat, depths);
  }
  std::vector<Positions> shapes;
  while (std::ssize(shapes) < count) {
    const auto best = std::ranges::min_element(mirrors, {}, &PartialMirror::score);
    if (best->score == INFINITY) break;
    shapes.emplace_back(controls * (best->depths / depths).matrix().asDiagonal());
    // The directions beside it would lead to the same minimum.
    for (const int turn : {-1, 0, 1}) {
      mirrors[(best - mirrors.begin() + turn + kDirections) % kDirections].score = INFINITY;
    }
  }
  return shapes;
}

}  // namespace lamina
