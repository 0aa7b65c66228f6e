#include "lamina/core/trials/trials.h"

#include <algorithm>
#include <cmath>

#include <numbers>
#include "lamina/core/solve/statistics.h"

namespace lamina {
namespace {

std::vector<Correspondence> MatchesOf(const Trial& trial, const synth::MatchOptions& options) {
  return synth::MakeMatches(trial.scene.shape(), trial.truth, trial.scene.camera(), options)
      .As<Correspondence>();
}

std::unique_ptr<Tracker> IndependentTracker(const synth::Scene& scene, const ModelOptions& model,
                                            const SolveOptions& solve) {
  return MakeTracker({.mesh = scene.mesh(), .model = model}, scene.camera(),
                     {.solve = solve, .tracking = {.independent = true}});
}

double Correlation(const std::vector<float>& a, const std::vector<float>& b) {
  const auto centered_logs = [](const std::vector<float>& values) {
    const Eigen::ArrayXf logs =
        Eigen::Map<const Eigen::ArrayXf>(values.data(), values.size()).log();
    return (logs - logs.mean()).matrix().normalized().eval();
  };
  return centered_logs(a).dot(centered_logs(b));
}

}  // namespace

std::unique_ptr<Tracker> MakeTracker(const TemplateSource& source, const Camera& camera,
                                     const TrackerOptions& options) {
  return Tracker::Create(SurfaceTemplate::Create(source).value(), camera, options).value();
}

std::unique_ptr<Tracker> MakeTracker(const synth::Video& video, const TrackerOptions& options) {
  return MakeTracker({video.scene().mesh(), video.TextureSource()}, video.scene().camera(),
                     options);
}

FrameResult TrackFrame(Tracker& tracker, const synth::Video& video, int frame) {
  return tracker.Process(synth::ViewOf(video.Jpeg(frame)), {frame / synth::kFramesPerSecond})
      .value();
}

std::vector<Trial> MakeTrials(synth::SceneOptions options, int count) {
  // The seed also draws the rest shape of these.
  const bool one_seed = options.shape == synth::ShapeKind::kIrregularSheet ||
                        options.shape == synth::ShapeKind::kCloth;
  std::vector<Trial> trials;
  for (int i = 0; i < count; ++i) {
    options.roll = i;
    options.seed += one_seed ? 0 : 1;
    const synth::Scene scene(options);
    trials.push_back({scene, scene.Truth(17 * i)});
  }
  return trials;
}

TrialSummary RunTrials(const std::vector<Trial>& trials, int repeats, synth::MatchOptions matches,
                       const ModelOptions& model, const SolveOptions& solve) {
  const std::unique_ptr<Tracker> tracker = IndependentTracker(trials.front().scene, model, solve);
  TrialSummary summary;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    for (const Trial& trial : trials) {
      ++matches.seed;
      const FrameResult result = tracker->Process(MatchesOf(trial, matches)).value();
      if (result.status == FrameStatus::kNotFound) continue;
      const double error = synth::RmsError(result.vertices, trial.truth);
      summary.found += 1;
      summary.registered += synth::IsRegistered(result.vertices, trial.truth, trial.scene.camera());
      summary.flipped += error > 5 ? 1 : 0;
      summary.mean_error += error;
      summary.worst_error = std::max(summary.worst_error, error);
    }
  }
  summary.mean_error /= std::max(1.0, summary.found);
  summary.found /= repeats * trials.size();
  summary.flipped /= repeats * trials.size();
  summary.registered /= repeats * trials.size();
  return summary;
}

Calibration Calibrate(const std::vector<Trial>& trials, int inliers, double observed_share) {
  const synth::Shape& shape = trials.front().scene.shape();
  std::vector<bool> counted(shape.mesh.vertices.cols());
  for (int corner = 0; corner < shape.corner_uvs.cols(); ++corner) {
    counted[shape.mesh.faces[corner / 3][corner % 3]] =
        observed_share == 1 || shape.corner_uvs(0, corner) > observed_share;
  }
  const std::unique_ptr<Tracker> tracker = IndependentTracker(trials.front().scene, {}, {});
  synth::MatchOptions matches{.inliers = inliers, .outlier_share = 0.3};
  matches.region.max().x() = observed_share;
  std::vector<float> predicted;
  std::vector<float> errors;
  Calibration calibration;
  for (const Trial& trial : trials) {
    ++matches.seed;
    const FrameResult result =
        tracker->Process(MatchesOf(trial, matches), {.outputs = {.uncertainty = true}}).value();
    for (int vertex = 0; vertex < result.vertices.cols(); ++vertex) {
      if (!counted[vertex]) continue;
      predicted.push_back(result.uncertainty[vertex]);
      errors.push_back((result.vertices.col(vertex) - trial.truth.col(vertex)).norm());
      calibration.within_twice += errors.back() < 2 * predicted.back();
    }
  }
  if (errors.empty()) return {};
  calibration.within_twice /= errors.size();
  calibration.log_correlation = Correlation(predicted, errors);
  calibration.predicted = MedianOf(predicted);
  calibration.error = MedianOf(errors);
  return calibration;
}

Camera CameraOfView(double degrees_across) {
  Camera camera = synth::MakeCamera();
  camera.fx = camera.fy = camera.width / (2 * std::tan(degrees_across * std::numbers::pi / 360));
  return camera;
}

FrameResult AfterMatches(const synth::Scene& scene, const Mesh& mesh, const Camera& camera,
                         int count, int step, const synth::MatchOptions& matches) {
  const std::unique_ptr<Tracker> tracker = MakeTracker({mesh}, camera);
  FrameResult result;
  for (int i = 0; i < count; ++i) {
    result = tracker
                 ->Process(scene.MatchesAt(i * step, matches).As<Correspondence>(),
                           {.outputs = {.uncertainty = i + 1 == count}})
                 .value();
  }
  return result;
}

FocalHonesty JudgeFocalDeviation(double degrees_across, int frames, int scenes) {
  std::vector<float> deviations;
  std::vector<float> errors;
  double within_twice = 0;
  for (int i = 0; i < scenes; ++i) {
    const synth::Scene scene({.deformation = static_cast<synth::Deformation>(i % 4),
                              .roll = 1.0 * i,
                              .camera = CameraOfView(degrees_across),
                              .seed = static_cast<uint64_t>(i)});
    const CameraEstimate estimate = AfterMatches(scene, scene.mesh(), {.width = 640, .height = 480},
                                                 frames, 3, {.inliers = i % 3 == 0 ? 100 : 400})
                                        .camera_estimate;
    deviations.push_back(estimate.focal_deviation_px / estimate.camera.fx);
    errors.push_back(std::abs(std::log(estimate.camera.fx / scene.camera().fx)));
    within_twice += errors.back() < 2 * deviations.back() ? 1.0 / scenes : 0;
  }
  return {MedianOf(deviations), MedianOf(errors), within_twice};
}

BallSummary RunBall(const synth::BallImpact& impact, BallLine line, bool from_video) {
  TrackerOptions options;
  options.solve.material.stretchable = true;
  options.solve.obstacles = {
      CylinderObstacle{impact.cylinder_point, impact.cylinder_axis, impact.cylinder_radius}};
  options.solve.trajectory.weight = line == BallLine::kNone ? 0 : 1;
  if (line == BallLine::kGiven) {
    options.solve.trajectory.line = Line{impact.line_point, impact.line_direction};
  }
  const synth::Scene& scene = impact.scene;
  std::optional<synth::Video> video;
  if (from_video) video.emplace(scene);
  const std::unique_ptr<Tracker> tracker =
      video ? MakeTracker(*video, options) : MakeTracker({scene.mesh()}, scene.camera(), options);

  BallSummary summary;
  std::vector<float> errors;
  for (int frame = 0; frame < impact.frame_count; ++frame) {
    const synth::MatchOptions matches{.inliers = 400, .outlier_share = 0.3};
    const FrameResult result =
        video ? TrackFrame(*tracker, *video, frame)
              : tracker->Process(scene.MatchesAt(frame, matches).As<Correspondence>()).value();
    summary.found += (result.status != FrameStatus::kNotFound ? 1.0 : 0.0) / impact.frame_count;
    summary.contacts.push_back(result.contact_vertices.size());
    errors.push_back(synth::MedianError(result.vertices, scene.Truth(frame)));
    for (const auto& vertex : result.vertices.colwise()) {
      const double distance = (vertex - impact.cylinder_point).cross(impact.cylinder_axis).norm();
      summary.penetration = std::max(summary.penetration, impact.cylinder_radius - distance);
    }
  }
  summary.worst_frame_error = std::ranges::max(errors);
  summary.median_error = MedianOf(errors);
  return summary;
}

double MeasureJitter(double smoothing) {
  constexpr int kSettling = 10;
  constexpr int kFrames = 25;
  const synth::Video video(synth::Scene({.speed = 0}), {.noise = 4});
  const std::unique_ptr<Tracker> tracker =
      MakeTracker(video, {.tracking = {.smoothing = smoothing}});
  Points last;
  double sum = 0;
  for (int frame = 0; frame < kFrames; ++frame) {
    const Points vertices = TrackFrame(*tracker, video, frame).vertices;
    if (frame >= kSettling) sum += std::pow(synth::RmsError(vertices, last), 2);
    last = vertices;
  }
  return std::sqrt(sum / (kFrames - kSettling));
}

double MeasureLag(double smoothing) {
  const synth::Video video;
  const std::unique_ptr<Tracker> tracker =
      MakeTracker(video, {.tracking = {.smoothing = smoothing}});
  // The least-squares delay: the error's part along the velocity.
  double behind = 0;
  double squared_speed = 0;
  for (int frame = 0; frame < 25; ++frame) {
    const Points vertices = TrackFrame(*tracker, video, frame).vertices;
    if (vertices.size() == 0) return INFINITY;
    const Points velocity = video.scene().Truth(frame + 0.5) - video.scene().Truth(frame - 0.5);
    behind += (video.scene().Truth(frame) - vertices).cwiseProduct(velocity).sum();
    squared_speed += velocity.squaredNorm();
  }
  return behind / squared_speed;
}

}  // namespace lamina
