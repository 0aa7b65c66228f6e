// A stream's camera: what it was told, what its views say, and what it fits shapes with.
//
// Views are measured whether or not the camera is a calibration. A calibration is only ever
// compared with the result.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "lamina/core/calibrate/camera_estimate.h"
#include "lamina/core/calibrate/running_estimate.h"

namespace lamina {

class Calibrator {
 public:
  // The arguments are valid, and a camera with an open focal length has a size. `start` is what an
  // earlier tracker had learnt.
  Calibrator(const Camera& camera, const CameraOptions& options, const SolveOptions& solve,
             const std::optional<CameraEstimate>& start);

  // What shapes are fitted with. The cameras give the pixels of the frames as they come, mirrored
  // or not.
  const Optics& optics() const { return optics_; }
  const Camera& camera() const { return camera_; }
  Camera FirstCamera() const;
  Shutter ShutterFor(const SurfaceModel& model, const Positions& before, double interval) const;
  Handedness handedness() const { return handedness_; }

  void SetOptics(const Optics& optics);
  void SetHandedness(Handedness handedness);

  // Others to try while no surface has been found.
  std::vector<Optics> OtherOptics() const;

  // Whether a fit in the stream's frame of this number is worth measuring.
  bool Wants(const SurfaceModel& model, const Fit& fit, int64_t frame) const;

  // Measures a view where it fits best, which may be far from its optics.
  std::optional<Measurement> Study(const Problem& given, const View& seen) const;

  // What shapes would be fitted with after this measurement.
  Optics OpticsWith(const Measurement& measurement) const;

  // `fit` is in the present optics.
  void Add(const SurfaceModel& model, const std::optional<Measurement>& measurement, const Fit& fit,
           int64_t frame);

  CameraEstimate Describe(const SurfaceModel& model) const;

  // The relative error that the camera may give every depth.
  double DepthDoubt() const;

 private:
  bool is_held() const { return held_deviation_ && !running_.zoomed(); }
  double FocalDeviation() const;
  double FocalContradiction() const;
  FocalDoubt DoubtAboutFocal() const;
  Optics Bounded(Optics optics) const;
  Optics Applicable(const Estimate& estimate) const;

  Camera first_;  // Unmirrored, and with a focal length.
  bool estimates_focal_;
  bool stretches_;
  bool measures_;
  bool zoomed_earlier_;
  std::optional<double> held_deviation_;
  RunningEstimate running_;
  Optics optics_ = Optics::Zero();
  Handedness handedness_;
  Camera camera_;

  Positions last_view_;  // Its coarse control vertices.
  int64_t last_view_frame_ = 0;
  float most_relief_ = 0;
};

}  // namespace lamina
