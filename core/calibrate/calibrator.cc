#include "lamina/core/calibrate/calibrator.h"

#include <algorithm>
#include <cmath>

#include "lamina/core/calibrate/lens.h"
#include "lamina/core/calibrate/thresholds.h"

namespace lamina {
namespace {

using namespace thresholds::camera;

double FocalFor(const Camera& camera, double focal_per_side) {
  return focal_per_side * LikelySize(camera).maxCoeff();
}

Camera WithUsualFocalLength(Camera camera) {
  if (!HasOpenFocalLength(camera)) return camera;
  camera.fx = camera.fy = FocalFor(camera, kUsualFocalPerSide);
  if (camera.cx == 0 && camera.cy == 0) {
    camera.cx = (camera.width - 1) / 2.0;
    camera.cy = (camera.height - 1) / 2.0;
  }
  return camera;
}

// What must be added to the open prior, about the same mean, to leave this deviation.
Measurement FocalKnownTo(double focal, double deviation) {
  return Measurement::Of(optic::kFocal, focal, deviation) *
         std::max(0.0, 1 - std::pow(deviation / kOpenFocalDeviation, 2));
}

// Whether the measurement still holds after the step.
bool IsLinear(const Optics& step, const Measurement& measurement, bool precise) {
  for (int i = 0; i < optic::kCount; ++i) {
    const double size = std::abs(step[i]) / (precise && i <= optic::kRadial ? kPreciseShare : 1);
    if (size > kLinearSteps[i] &&
        size * std::sqrt(measurement.information(i, i)) > kLinearDeviations)
      return false;
  }
  return std::abs(step[optic::kFocal]) < kLongestFocalStep / 2;
}

}  // namespace

Calibrator::Calibrator(const Camera& camera, const CameraOptions& options,
                       const SolveOptions& solve, const std::optional<CameraEstimate>& start)
    : first_(WithUsualFocalLength(camera)),
      estimates_focal_(HasOpenFocalLength(camera) || options.focal_deviation > 0),
      stretches_(solve.material.stretchable),
      // Without lengths that last, a view says next to nothing. The paper's method stays as
      // written.
      measures_(!stretches_ && (estimates_focal_ || solve.method == SolveMethod::kRobust)),
      zoomed_earlier_(start && start->zoomed),
      handedness_(start && options.handedness == Handedness::kAutomatic ? start->handedness
                                                                        : options.handedness) {
  using namespace optic;
  RunningEstimate::Freedom freedom{.radial = estimates_focal_ && !first_.Distorts()};
  if (options.readout_seconds) freedom.readout = *options.readout_seconds / kReadoutUnit;
  Measurement known;
  double learnt_radial = 0;
  if (start && estimates_focal_ && start->focal_deviation_px > 0) {
    const Camera& learnt = start->camera;
    const double deviation = std::max(1e-4, start->focal_deviation_px / learnt.fx);
    freedom.usual_focal = std::log(learnt.fx / first_.fx);
    known = FocalKnownTo(freedom.usual_focal, deviation);
    if (freedom.radial && !learnt.distortion.empty()) {
      learnt_radial = learnt.distortion[0] * std::pow(CornerRadius(learnt), 2);
      known = known + Measurement::Of(kRadial, learnt_radial, kSlightRadial / 2);
    }
    if (options.hold_estimate && !zoomed_earlier_) held_deviation_ = deviation;
  } else if (!HasOpenFocalLength(camera) && estimates_focal_) {
    known = FocalKnownTo(0, options.focal_deviation);
  }
  for (int axis = 0; start && axis < 2; ++axis) {
    if (const double seconds = start->readout_seconds[axis]; seconds != 0) {
      known = known + Measurement::Of(axis == 0 ? kReadoutX : kReadoutY, seconds / kReadoutUnit,
                                      kLearntReadoutDeviation);
    }
  }
  running_ = RunningEstimate(freedom, known);
  Optics optics = Applicable(running_.estimate());
  // A term that was in use stays so, however slight it has become.
  if (learnt_radial != 0) optics[kRadial] = std::clamp(learnt_radial, -kMostRadial, kMostRadial);
  SetOptics(optics);
}

Camera Calibrator::FirstCamera() const {
  return handedness_ == Handedness::kMirroredFrames ? SeenInMirror(first_) : first_;
}

Shutter Calibrator::ShutterFor(const SurfaceModel& model, const Positions& before,
                               double interval) const {
  return {model, camera_, optics_.segment<2>(optic::kReadoutX) * (kReadoutUnit / interval), before};
}

void Calibrator::SetOptics(const Optics& optics) {
  optics_ = optics;
  camera_ = CameraWith(FirstCamera(), optics_);
}

void Calibrator::SetHandedness(Handedness handedness) {
  handedness_ = handedness;
  SetOptics(optics_);
}

std::vector<Optics> Calibrator::OtherOptics() const {
  if (!estimates_focal_ || !measures_ || running_.views() > 0 ||
      FocalDeviation() < kDoubtfulDeviation)
    return {};
  const Optics step = std::log(kOtherFocalFactor) * Optics::Unit(optic::kFocal);
  return {Bounded(optics_ - step), Bounded(optics_ + step)};
}

bool Calibrator::Wants(const SurfaceModel& model, const Fit& fit, int64_t frame) const {
  if (!measures_) return false;
  if (last_view_.size() == 0) return true;
  const bool eager =
      running_.views() < kEarlyViews || (estimates_focal_ && (!is_held() || running_.following()));
  if (!eager && frame - last_view_frame_ < kFramesAView) return false;
  Positions moves = model.coarse.ControlsOf(fit.vertices) - last_view_;
  // From afar, the same move in depth changes the view less.
  const float approach = moves.row(2).mean();
  moves.row(2).array() -= approach * (1 - std::min(1.0F, 1 / last_view_.row(2).mean()));
  return moves.norm() > kNewView * std::sqrt(moves.cols());
}

Optics Calibrator::Bounded(Optics optics) const {
  const auto bound = [&](double focal_per_side) {
    return std::log(FocalFor(first_, focal_per_side) / first_.fx);
  };
  optics[optic::kFocal] =
      std::clamp(optics[optic::kFocal], std::min(0.0, bound(kShortestFocalPerSide)),
                 std::max(0.0, bound(kLongestFocalPerSide)));
  return optics;
}

Optics Calibrator::Applicable(const Estimate& estimate) const {
  Optics optics = Bounded(estimate.mean);
  optics.segment<2>(optic::kStretch).setZero();
  if (!estimates_focal_) optics[optic::kFocal] = 0;
  return optics;
}

std::optional<Measurement> Calibrator::Study(const Problem& given, const View& seen) const {
  constexpr int kMostSteps = 12;
  // Obstacles stand where the given camera has them, and the paper's fit is no minimum of the cost.
  const Surroundings nothing;
  const SolveOptions options{.regularization_weight = given.options.regularization_weight,
                             .min_inliers = given.options.min_inliers,
                             .material = given.options.material};
  const Problem problem{given.model, options, nothing, given.workspace};
  // Most views are measured where they are, and need no copy.
  std::optional<View> moved;
  const auto move_to = [&](const Optics& optics) {
    if (!moved) moved = seen;
    return moved->ChangeOptics(problem, optics);
  };
  if (given.options.method == SolveMethod::kPaper && !move_to(seen.optics)) return std::nullopt;
  // The aspect can stand in for much of the focal length, so it waits until that has come to rest.
  bool aspect = false;
  for (int steps = 1;; ++steps) {
    const View& view = moved ? *moved : seen;
    const std::optional<Reading> reading = Measure(problem, view);
    if (!reading) return std::nullopt;
    Measurement measurement = reading->formal * (1 / reading->caution);
    // Wrong optics are themselves a reason for caution, which must not keep the view from leaving.
    // The focal length is used, or will be named.
    const bool precise =
        (estimates_focal_ && !is_held()) ||
        std::abs(view.optics[optic::kFocal] - optics_[optic::kFocal]) > kLeastFocalError;
    const auto next_step = [&]() -> Optics {
      return Bounded(running_.Alone(reading->formal, aspect).mean) - view.optics;
    };
    aspect = aspect || IsLinear(next_step(), reading->formal, precise);
    Optics step = next_step();
    if (steps == kMostSteps || IsLinear(step, reading->formal, precise)) return measurement;
    step *= std::min(1.0, kLongestFocalStep / std::abs(step[optic::kFocal]));
    if (!move_to(view.optics + step)) return measurement;
  }
}

Optics Calibrator::OpticsWith(const Measurement& measurement) const {
  if (is_held()) return optics_;
  return Applicable(running_.With(measurement));
}

void Calibrator::Add(const SurfaceModel& model, const std::optional<Measurement>& measurement,
                     const Fit& fit, int64_t frame) {
  if (measurement) running_.Add(*measurement);
  last_view_ = model.coarse.ControlsOf(fit.vertices);
  last_view_frame_ = frame;
  const Eigen::ArrayXf depths = last_view_.row(2);
  most_relief_ = std::max(most_relief_, std::sqrt((depths - depths.mean()).square().mean()));
}

double Calibrator::FocalDeviation() const {
  if (!estimates_focal_) return 0;
  return running_.zoomed() ? running_.estimate().deviation[optic::kFocal]
                           : held_deviation_.value_or(running_.estimate().deviation[optic::kFocal]);
}

// The logarithm of the focal length that fits over a calibration's, or 0 if that may be right.
double Calibrator::FocalContradiction() const {
  const double error = running_.estimate().mean[optic::kFocal];
  const double least =
      std::max(kLeastFocalError, kContradiction * running_.estimate().deviation[optic::kFocal]);
  return !estimates_focal_ && std::abs(error) > least ? error : 0;
}

FocalDoubt Calibrator::DoubtAboutFocal() const {
  if (FocalDeviation() <= kDoubtfulDeviation) return FocalDoubt::kNone;
  if (stretches_) return FocalDoubt::kStretches;
  if (running_.views() > 0 && most_relief_ < kLeastRelief) return FocalDoubt::kFacesCamera;
  return running_.views() < kEarlyViews ? FocalDoubt::kTooFewViews : FocalDoubt::kLittlePerspective;
}

double Calibrator::DepthDoubt() const { return FocalDeviation() + std::abs(FocalContradiction()); }

CameraEstimate Calibrator::Describe(const SurfaceModel& model) const {
  CameraEstimate result{.camera = CameraWith(first_, optics_),
                        .focal_doubt = DoubtAboutFocal(),
                        .readout_seconds = kReadoutUnit * optics_.segment<2>(optic::kReadoutX),
                        .handedness = handedness_,
                        .zoomed = zoomed_earlier_ || running_.zoomed()};
  result.focal_deviation_px = FocalDeviation() * result.camera.fx;
  if (const double error = FocalContradiction(); error != 0) {
    result.fitting_focal_px = first_.fx * std::exp(error);
  }
  if (const Eigen::Vector2d strain = running_.estimate().mean.segment<2>(optic::kStretch);
      2 * strain.norm() > kLeastAspectError) {
    const double angle = std::atan2(strain.y(), strain.x()) / 2;
    result.fitting_aspect = std::exp(2 * strain.norm());
    result.aspect_direction =
        model.axes.cast<double>() * Eigen::Vector2d(std::cos(angle), std::sin(angle));
  }
  return result;
}

}  // namespace lamina
