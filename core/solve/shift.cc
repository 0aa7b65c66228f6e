#include "lamina/core/solve/shift.h"

#include <Eigen/LU>

#include "lamina/core/solve/smooth_field.h"
#include "lamina/core/solve/statistics.h"

namespace lamina {

float ShiftOntoRays(const SurfaceModel& model, std::span<const Observation> observations,
                    float tolerance, Positions& vertices) {
  constexpr int kRounds = 3;
  constexpr int kMostSamples = 200;
  constexpr double kBending = 300;
  constexpr double kRidge = 1;
  struct Sample {
    SmoothField::Row row;
    Eigen::Vector3f offset;
    float squared_tolerance;
    float precision;
  };
  if (observations.size() < 3) return 0;

  SmoothField field(model);
  std::vector<Sample> samples;
  std::vector<float> xs, ys;
  samples.reserve(kMostSamples);
  xs.reserve(kMostSamples);
  ys.reserve(kMostSamples);
  for (const Observation& observation : EvenSample(observations, kMostSamples)) {
    const Eigen::Vector3f position = PositionOf(observation, model, vertices);
    const Eigen::Vector2f offset = position.z() * observation.ray - position.head<2>();
    const float squared_depth = position.z() * position.z();
    const float variance =
        observation.information.inverse().trace() / 2 + 0.04F * tolerance * tolerance;
    samples.push_back({field.RowAt(observation.point),
                       {offset.x(), offset.y(), 0},
                       squared_depth * tolerance * tolerance,
                       1 / (squared_depth * variance)});
    xs.push_back(offset.x());
    ys.push_back(offset.y());
  }

  // Reweighted least squares from the median displacement, with a tolerance that narrows.
  const Eigen::Vector3f median(MedianOf(xs), MedianOf(ys), 0);
  for (int round = 0; round < kRounds; ++round) {
    const float widening = 1 << 2 * (kRounds - 1 - round);
    field.Clear();
    for (const Sample& sample : samples) {
      const Eigen::Vector3f fitted = round == 0 ? median : field.ValueAt(sample.row);
      const float damping =
          1 + (fitted - sample.offset).squaredNorm() / (widening * sample.squared_tolerance);
      field.Add(sample.row, sample.offset, sample.precision / (damping * damping * widening));
    }
    field.Fit(1, kBending, kRidge);
  }

  const Positions controls = field.Controls();
  Positions displacements;
  model.coarse.Expand(controls, displacements);
  vertices += displacements;
  return controls.norm() / std::sqrt(controls.cols());
}

}  // namespace lamina
