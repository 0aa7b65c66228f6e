#include "lamina/core/calibrate/running_estimate.h"

#include <Eigen/LU>
#include <cmath>

#include "lamina/core/calibrate/thresholds.h"

namespace lamina {
namespace {

using namespace thresholds::camera;

// Under a prior of these means and deviations. `known` is the part of the evidence's information on
// the focal length that no view gave, and that so has none of their bias.
Estimate Posterior(const Measurement& evidence, double known, double views, const Optics& means,
                   const Optics& deviations) {
  const Optics precisions = deviations.cwiseAbs2().cwiseInverse();
  const OpticsMatrix covariance =
      (evidence.information + OpticsMatrix(precisions.asDiagonal())).inverse();
  Estimate result{covariance * (evidence.weighted_mean + precisions.cwiseProduct(means)),
                  covariance.diagonal().cwiseMax(0).cwiseSqrt()};
  double& focal = result.deviation[optic::kFocal];
  const double open = precisions[optic::kFocal];
  const double seen = std::max(open, 1 / (focal * focal) - known);
  const double bias = kVagueBias * std::pow(views / seen, 1.5) * seen / (seen + known);
  focal = std::min(1 / std::sqrt(open + known), std::hypot(focal, bias));
  return result;
}

bool Supports(double value, double by_chance, double least, bool so_far) {
  return (so_far ? 2 : 1) * std::abs(value) > std::max(least, by_chance);
}

double WeightAmong(double count) {
  return 1 / (1 + std::max(0.0, count - 1) / kMostIndependentViews);
}

}  // namespace

RunningEstimate::RunningEstimate(Freedom freedom, const Measurement& known)
    : freedom_(std::move(freedom)), known_(known) {
  estimate_ = Conclude(known_, KnownFocal(), 1);
}

// Frees the terms one after another, and keeps those that the evidence supports. A rolling shutter
// also stretches the image, so it goes before the aspect.
Estimate RunningEstimate::Conclude(const Measurement& evidence, double known, double views,
                                   bool may_find_aspect) const {
  using namespace optic;
  constexpr double kFixed = 1e-6;
  Optics means = Optics::Zero();
  means[kFocal] = freedom_.usual_focal;
  means.segment<2>(kReadoutX) = freedom_.readout.value_or(Eigen::Vector2d::Zero());
  Optics deviations = Optics::Constant(kFixed);
  deviations[kFocal] = kOpenFocalDeviation;
  if (freedom_.radial) deviations[kRadial] = kRadialDeviation;
  const auto posterior = [&] { return Posterior(evidence, known, views, means, deviations); };

  bool readout = false;
  if (!freedom_.readout) {
    deviations.segment<2>(kReadoutX).setConstant(kReadoutDeviation);
    const Estimate free = posterior();
    // A sensor is read along one of its axes.
    const Optics clarity = free.mean.cwiseQuotient(free.deviation).cwiseAbs();
    const Index axis = clarity[kReadoutX] > clarity[kReadoutY] ? kReadoutX : kReadoutY;
    readout = Supports(free.mean[axis], kReadoutSupport * std::sqrt(views) * free.deviation[axis],
                       kLeastReadout, estimate_.readout);
    deviations.segment<2>(kReadoutX).setConstant(kFixed);
    if (readout) deviations[axis] = kReadoutDeviation;
  }

  deviations.segment<2>(kStretch).setConstant(kAspectDeviation);
  const Estimate free = posterior();
  const bool aspect = (may_find_aspect || estimate_.aspect) &&
                      Supports(free.mean.segment<2>(kStretch).norm(),
                               kContradiction * free.deviation.segment<2>(kStretch).maxCoeff(),
                               kLeastStrain, estimate_.aspect);
  if (!aspect) deviations.segment<2>(kStretch).setConstant(kFixed);

  const Estimate curved = posterior();
  const bool radial = curved.deviation[kFocal] < 2 * kDoubtfulDeviation &&
                      Supports(curved.mean[kRadial], kRadialSupport * curved.deviation[kRadial],
                               kLeastRadial, estimate_.radial);
  if (!radial) deviations[kRadial] = std::min(deviations[kRadial], kSlightRadial);

  Estimate result = posterior();
  result.mean = (deviations.array() == kFixed).select(means, result.mean);
  result.mean[kRadial] = radial ? std::clamp(result.mean[kRadial], -kMostRadial, kMostRadial) : 0;
  result.radial = radial;
  result.readout = readout;
  result.aspect = aspect;
  return result;
}

Estimate RunningEstimate::ConcludeFrom(const Measurement& sum, double count) const {
  return Conclude(known_ + sum * WeightAmong(count), KnownFocal(), count * WeightAmong(count));
}

Measurement RunningEstimate::Total() const { return known_ + sum_ * WeightAmong(count_); }

Estimate RunningEstimate::With(const Measurement& view) const {
  const double kept = following() ? kRecentShare : 1;
  return ConcludeFrom(sum_ * kept + view, kept * count_ + 1);
}

Estimate RunningEstimate::Alone(const Measurement& view, bool aspect) const {
  // A view that says little stays near the others.
  const Measurement near =
      Measurement::Of(optic::kFocal, estimate_.mean[optic::kFocal],
                      std::hypot(kZoomDeviation, estimate_.deviation[optic::kFocal]));
  return Conclude(Total().WithoutFocal() + near + view, 0, 1, aspect);
}

void RunningEstimate::Add(const Measurement& view) {
  const double kept = following() ? kRecentShare : 1;
  recent_ = recent_ * kRecentShare + view;
  WatchForZoom();
  sum_ = sum_ * kept + view;
  count_ = kept * count_ + 1;
  const bool zooms = contradictions_ >= kViewsOfAZoom;
  if (zooms) {
    freedom_.usual_focal = estimate_.mean[optic::kFocal];
    known_ = Total().WithoutFocal();
    sum_ = view;
    count_ = 1;
    contradictions_ = 0;
    zoomed_ = true;
  }
  ++views_;
  estimate_ = ConcludeFrom(sum_, count_);
  views_to_follow_ = std::max(0, views_to_follow_ - 1);
  const double focal = estimate_.mean[optic::kFocal];
  if (zooms || (following() && std::abs(focal - settling_from_) > kSettledZoom)) {
    settling_from_ = focal;
    views_to_follow_ = kViewsToFollow;
  }
}

void RunningEstimate::WatchForZoom() {
  using optic::kFocal;
  const Estimate now = Alone(recent_, true);
  const double change = std::abs(now.mean[kFocal] - estimate_.mean[kFocal]);
  const double deviation = std::hypot(now.deviation[kFocal], estimate_.deviation[kFocal]);
  const bool contradicts = change > std::max(kLeastZoom, kContradiction * deviation);
  contradictions_ = contradicts ? contradictions_ + 1 : 0;
}

}  // namespace lamina
