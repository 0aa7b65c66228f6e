#include "lamina/core/solve/starts.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "lamina/core/solve/smooth_field.h"

namespace lamina {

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

}  // namespace lamina
