#include "lamina/core/solve/starts.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "lamina/core/solve/smooth_field.h"

namespace lamina {

Positions DeepestStart(const SurfaceModel& model, std::span<const Observation> inliers,
                       const Positions& control_rays) {
  constexpr int kMostPoints = 96;
  const int count = std::min<int>(inliers.size(), kMostPoints);
  SmoothField field(model);
  std::vector<SmoothField::Row> rows(count);
  using Columns = Eigen::Array<float, Eigen::Dynamic, 3, 0, kMostPoints, 3>;
  Columns rest(count, 3);
  Columns sights(count, 3);
  for (int i = 0; i < count; ++i) {
    const Observation& observation = inliers[i * inliers.size() / count];
    rows[i] = field.RowAt(observation.facet, observation.barycentric);
    rest.row(i) = PositionOf(observation, model, model.rest);
    // The warp's rays have far less noise than the observed ones.
    sights.row(i) = control_rays.lazyProduct(rows[i].head(model.coarse.size())).normalized();
  }
  // Without the margin, the noise of the closest pair would set each depth.
  const float margin = 0.002F;
  for (int i = 0; i < count; ++i) {
    const auto squared_distances = [&](const Columns& points) {
      return (points.col(0) - points(i, 0)).square() + (points.col(1) - points(i, 1)).square() +
             (points.col(2) - points(i, 2)).square();
    };
    const float steepest =
        (squared_distances(sights) / (squared_distances(rest).sqrt() + margin).square()).maxCoeff();
    field.Add(rows[i], sights.row(i) / std::sqrt(steepest), 1);
  }
  field.Fit(1.0 / count, 1e-5, 0);
  return field.Controls();
}

Positions Mirrored(const Positions& controls) {
  const Eigen::Vector3f center = controls.rowwise().mean();
  Positions mirrored = controls;
  for (auto point : mirrored.colwise())
    point *= center.squaredNorm() * center.squaredNorm() / std::pow(point.dot(center), 2.0F);
  return mirrored;
}

std::vector<Positions> PartlyMirrored(const SurfaceModel& model, const Positions& controls,
                                      int count) {
  constexpr int kDirections = 12;
  using Values = Eigen::ArrayXf;
  const Positions rest = model.coarse.ControlsOf(model.rest);
  const Values depths = controls.colwise().norm().transpose();
  std::vector<std::pair<float, Positions>> candidates;
  for (int direction = 0; direction < kDirections; ++direction) {
    const float angle = 2 * std::numbers::pi_v<float> * direction / kDirections;
    const Values across = rest.transpose().lazyProduct(std::cos(angle) * model.axes.col(0) +
                                                       std::sin(angle) * model.axes.col(1));
    const Values along = rest.transpose().lazyProduct(std::cos(angle) * model.axes.col(1) -
                                                      std::sin(angle) * model.axes.col(0));
    std::pair<float, Values> best = {INFINITY, depths};
    for (const float share : {0.0F, 0.2F, 0.4F, 0.6F}) {
      const Values beyond = across - share * across.maxCoeff();
      const Values weights = (beyond / 0.15F).square().operator-().exp();
      Eigen::Matrix3f normal = 1e-4F * Eigen::Vector3f(0, 1, 1).asDiagonal();
      Eigen::Vector3f moments = Eigen::Vector3f::Zero();
      for (int i = 0; i < depths.size(); ++i) {
        const Eigen::Vector3f row(1, along[i], beyond[i]);
        normal += weights[i] * row * row.transpose();
        moments += weights[i] * depths[i] * row;
      }
      const Eigen::Vector3f plane = normal.inverse() * moments;
      const Values change = (beyond > 0).select(2 * (plane[0] + plane[1] * along - depths), 0);
      const float moved = change.abs().maxCoeff();
      const float score =
          (std::abs(plane[2]) + 0.1F + 0.3F * std::abs(plane[1])) / std::pow(moved, 0.5F);
      if (score < best.first) best = {score, depths + change};
    }
    if (best.first < INFINITY)
      candidates.emplace_back(best.first, controls * (best.second / depths).matrix().asDiagonal());
  }
  std::ranges::sort(candidates, {}, [](const auto& candidate) { return candidate.first; });
  std::vector<Positions> shapes;
  for (auto& [score, shape] : candidates) {
    if (std::ssize(shapes) < count) shapes.push_back(std::move(shape));
  }
  return shapes;
}

}  // namespace lamina
