#include "lamina/core/calibrate/measurement.h"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include "lamina/core/calibrate/lens.h"
#include "lamina/core/calibrate/thresholds.h"
#include "lamina/core/solve/sensitivity.h"

namespace lamina {
namespace {

using Slopes = Eigen::Matrix<float, 2, optic::kCount>;

// How a point's ray moves if the template is strained about its centre.
Eigen::Matrix2f SlopesByAspect(const SurfaceModel& model, const Positions& vertices,
                               const MeshPoint& point, const Eigen::Vector3f& position) {
  const auto [a, b, c] = model.faces[point.facet];
  const auto sides_of = [a = a, b = b, c = c](const Positions& points) {
    Eigen::Matrix<float, 3, 2> sides;
    sides << points.col(b) - points.col(a), points.col(c) - points.col(a);
    return sides;
  };
  const Eigen::Matrix2f slides = SlidesAt(model.FlatPlaceOf(point));
  const Eigen::Matrix2f flat_sides = model.axes.transpose() * sides_of(model.rest);
  const Eigen::Matrix<float, 3, 2> moves = sides_of(vertices) * (flat_sides.inverse() * slides);
  return (moves.topRows<2>() - position.hnormalized() * moves.row(2)) / position.z();
}

Eigen::MatrixXf SlopesOf(const SurfaceModel& model, const View& view, const Evidence& evidence) {
  const Camera camera = CameraWith(view.first_camera, view.optics);
  const float corner_radius = CornerRadius(camera);
  const float depth = view.fit.vertices.row(2).mean();
  const float intervals_a_unit = kReadoutUnit / view.interval;
  Eigen::MatrixXf all(2 * (evidence.points.size() + evidence.outline.size()), +optic::kCount);
  int row = 0;
  for (const std::span<const Observation> observations : {evidence.points, evidence.outline}) {
    for (const Observation& observation : observations) {
      const Eigen::Vector3f position = PositionOf(observation, model, view.fit.vertices);
      const Eigen::Vector2f ray = position.hnormalized();
      Slopes slopes = Slopes::Zero();
      // The shape recedes as the focal length grows. Left to the factorisation, that large and free
      // move would drown the rest in its rounding.
      slopes.col(optic::kFocal) = ray * (1 - depth / position.z());
      slopes.col(optic::kRadial) = ray * (ray.squaredNorm() / (corner_radius * corner_radius));
      if (view.before.size() != 0) {
        const Eigen::Vector2f place = PlaceInImage(camera, ray);
        const Eigen::Vector2f motion =
            ray - PositionOf(observation, model, view.before).hnormalized();
        slopes.middleCols<2>(optic::kReadoutX) = intervals_a_unit * motion * place.transpose();
      }
      if (model.planar) {
        slopes.middleCols<2>(optic::kStretch) =
            SlopesByAspect(model, view.fit.vertices, observation.point, position);
      }
      all.middleRows<2>(row) = slopes;
      row += 2;
    }
  }
  return all;
}

}  // namespace

Measurement Measurement::Of(optic::Index parameter, double value, double deviation) {
  Measurement measurement;
  measurement.information(parameter, parameter) = 1 / (deviation * deviation);
  measurement.weighted_mean[parameter] = value / (deviation * deviation);
  return measurement;
}

Measurement Measurement::WithoutFocal() const {
  Measurement rest = *this;
  const double precision = information(optic::kFocal, optic::kFocal);
  if (!(precision > 0)) return rest;
  const Optics gains = information.col(optic::kFocal) / precision;
  rest.information -= gains * information.row(optic::kFocal);
  rest.weighted_mean -= gains * weighted_mean[optic::kFocal];
  return rest;
}

std::optional<Reading> Measure(const Problem& problem, const View& view) {
  constexpr size_t kMostPoints = 1000;
  const std::vector<Observation> points = EvenSample(view.TrustedPoints(), kMostPoints);
  const Evidence evidence{points, view.outline, view.shades};
  const std::optional<Sensitivity> sensitivity =
      SensitivityOf(problem, evidence, view.fit, SlopesOf(problem.model, view, evidence));
  if (!sensitivity) return std::nullopt;
  // Rounding can leave it indefinite.
  const Eigen::SelfAdjointEigenSolver<OpticsMatrix> parts(OpticsMatrix(sensitivity->information));
  const OpticsMatrix information = parts.eigenvectors() *
                                   parts.eigenvalues().cwiseMax(0).asDiagonal() *
                                   parts.eigenvectors().transpose();
  using namespace thresholds::camera;
  const Measurement formal{information, information * view.optics - sensitivity->gradient};
  // A shape that is fitted to noise has some relief, and fits it better the shorter the lens is.
  const double clarity =
      std::pow(information(optic::kFocal, optic::kFocal) * kVagueDeviation * kVagueDeviation, 2);
  // Lengths that the fit cannot keep are errors that the normal equations know nothing of.
  const double stretch = StrainOf(problem.model, view.fit).stretch / kUsualStretch;
  return Reading{(formal * clarity + formal.WithoutFocal()) * (1 / (1 + clarity)),
                 std::max(kLeastCaution, stretch)};
}

}  // namespace lamina
