#include "lamina/core/track/camera_search.h"

#include <cmath>

#include "lamina/core/calibrate/thresholds.h"
#include "lamina/core/find/thresholds.h"
#include "lamina/core/geometry/status.h"
#include "lamina/core/geometry/stopwatch.h"

namespace lamina {
namespace {

struct Hypothesis {
  Handedness handedness;
  Optics optics;
};

void Assume(const Hypothesis& hypothesis, Calibrator& calibrator) {
  calibrator.SetHandedness(hypothesis.handedness);
  calibrator.SetOptics(hypothesis.optics);
}

// Whether a shape has the relief of the template's mirror image, and not its own.
bool IsMirrorImage(const SurfaceModel& model, const Positions& vertices) {
  if (model.planar) return false;
  const Positions rest = model.rest.colwise() - model.center;
  const Positions shape = vertices.colwise() - vertices.rowwise().mean();
  const Eigen::Matrix<float, 3, 2> axes = shape.lazyProduct(rest.transpose()).eval() * model.axes;
  const Eigen::RowVectorXf relief = model.axes.col(0).cross(model.axes.col(1)).transpose() * rest;
  const Eigen::RowVectorXf heights = axes.col(0).cross(axes.col(1)).transpose() * shape;
  return relief.normalized().dot(heights.normalized()) < -thresholds::frame::kMirrorLikeness;
}

std::vector<Hypothesis> OtherHypotheses(const CameraSearch& search, bool either_hand) {
  const Calibrator& calibrator = search.calibrator;
  std::vector<Hypothesis> others;
  if (either_hand) others.push_back({Handedness::kMirroredPicture, calibrator.optics()});
  for (const Optics& optics : calibrator.OtherOptics()) {
    others.push_back({calibrator.handedness(), optics});
    if (either_hand) others.push_back({Handedness::kMirroredPicture, optics});
  }
  if (search.thorough || others.empty()) return others;
  constexpr int kEvery = thresholds::frame::kFramesBetweenCameras;
  if (search.frame % kEvery != 0) return {};
  return {others[search.frame / kEvery % others.size()]};
}

// Leaves the calibrator with the camera under which the most of the surface was found.
absl::StatusOr<Sighted> FindWithAnyCamera(const CameraSearch& search, bool either_hand) {
  using namespace thresholds::frame;
  Calibrator& calibrator = search.calibrator;
  Hypothesis chosen{calibrator.handedness(), calibrator.optics()};
  absl::StatusOr<Sighted> best = search.find();
  if (!best.ok() && !absl::IsNotFound(best.status())) return best;
  for (const Hypothesis& other : OtherHypotheses(search, either_hand)) {
    if (best.ok() && best->confirmed_share >= kConfirmingShare) break;
    Assume(other, calibrator);
    absl::StatusOr<Sighted> found = search.find();
    if (found.ok() && (!best.ok() || found->support() > kConvincingFactor * best->support())) {
      best = std::move(found);
      chosen = other;
    }
  }
  Assume(chosen, calibrator);
  return best;
}

// A curved template tells mirrored frames from a mirrored picture.
void SettleHandedness(const CameraSearch& search, Sighted& sighted) {
  Calibrator& calibrator = search.calibrator;
  if (calibrator.handedness() == Handedness::kAutomatic) {
    return calibrator.SetHandedness(Handedness::kDirect);
  }
  if (!IsMirrorImage(search.problem.model, sighted.fit.vertices)) return;
  calibrator.SetHandedness(Handedness::kMirroredFrames);
  if (absl::StatusOr<Sighted> found = search.find(); found.ok()) {
    sighted = *std::move(found);
  } else {
    calibrator.SetHandedness(Handedness::kMirroredPicture);
  }
}

View ViewOf(const CameraSearch& search, const Sighted& sighted) {
  return {.first_camera = search.calibrator.FirstCamera(),
          .optics = search.calibrator.optics(),
          .fit = sighted.fit,
          .points = sighted.observations,
          .outline = sighted.outline.observations,
          .shades = sighted.shading.shades,
          .of_patches = search.in_image,
          .before = sighted.fit.tracked ? search.history.last().vertices : Positions(),
          .interval = search.interval};
}

// Takes the stream and the frame's fit, of which `view` is a copy, to other optics. True if the
// frame was searched again.
bool Adopt(const CameraSearch& search, View view, const Optics& optics, bool may_search,
           Sighted& sighted) {
  using thresholds::camera::kLinearSteps;
  Calibrator& calibrator = search.calibrator;
  const Optics steps = (optics - view.optics).cwiseAbs();
  const LensChange lens(view.first_camera, view.optics, optics);
  if (!Timed(search.seconds, [&] { return view.ChangeOptics(search.problem, optics); }))
    return false;
  search.history.Change(lens);
  if (sighted.fit.tracked) search.history.Correct(std::move(view.before));
  calibrator.SetOptics(optics);
  sighted.fit = std::move(view.fit);
  sighted.observations = std::move(view.points);
  sighted.outline.observations = std::move(view.outline);
  // Under optics that were far off, the shape may have leant the wrong way or lost a part.
  if (!may_search || (steps - Optics(kLinearSteps.data())).maxCoeff() < 0) return false;
  absl::StatusOr<Sighted> found = search.find();
  if (!found.ok()) return false;
  sighted = *std::move(found);
  return true;
}

void Learn(const CameraSearch& search, Sighted& sighted) {
  constexpr int kMostRounds = 3;
  Calibrator& calibrator = search.calibrator;
  std::optional<Measurement> measurement;
  for (int round = 1;; ++round) {
    View view = ViewOf(search, sighted);
    measurement = Timed(search.seconds, [&] { return calibrator.Study(search.problem, view); });
    if (!measurement) break;
    const Optics optics = calibrator.OpticsWith(*measurement);
    if ((optics - calibrator.optics()).isZero(0)) break;
    if (!Adopt(search, std::move(view), optics, round < kMostRounds, sighted)) break;
  }
  calibrator.Add(search.problem.model, measurement, sighted.fit, search.frame);
}

}  // namespace

absl::StatusOr<Sighted> FindWithCamera(const CameraSearch& search) {
  const bool either_hand =
      search.in_image && search.calibrator.handedness() == Handedness::kAutomatic;
  LAMINA_ASSIGN_OR_RETURN(Sighted sighted, FindWithAnyCamera(search, either_hand));
  if (either_hand) SettleHandedness(search, sighted);
  if (search.calibrator.Wants(search.problem.model, sighted.fit, search.frame))
    Learn(search, sighted);
  return sighted;
}

}  // namespace lamina
