// Runs the tracker on generated scenes and measures it, for tests and experiments alike.
#pragma once

#include <memory>
#include <vector>

#include "lamina/core/synth/ball.h"
#include "lamina/core/synth/video.h"
#include "lamina/core/track/tracker.h"

namespace lamina {

// These end the program on an error, which here would be a mistake in the experiment.
std::unique_ptr<Tracker> MakeTracker(const TemplateSource& source, const Camera& camera,
                                     const TrackerOptions& options = {});
std::unique_ptr<Tracker> MakeTracker(const synth::Video& video, const TrackerOptions& options = {});
FrameResult TrackFrame(Tracker& tracker, const synth::Video& video, int frame);

// One shape of a surface.
struct Trial {
  synth::Scene scene;
  Points truth;
};

// Shapes, poses and rolls vary; the rest shape is the same in all.
std::vector<Trial> MakeTrials(synth::SceneOptions options, int count);

struct TrialSummary {
  double found = 0;       // Shares of all solves.
  double registered = 0;  // The paper's success.
  // Off by more than 5 mm, as a part that leans the wrong way makes an A4 sheet.
  double flipped = 0;
  double mean_error = 0;  // Of the RMS errors of those found.
  double worst_error = 0;
};

// Solves each trial on its own, `repeats` times with new matches.
TrialSummary RunTrials(const std::vector<Trial>& trials, int repeats, synth::MatchOptions matches,
                       const ModelOptions& model = {}, const SolveOptions& solve = {});

// Each vertex's uncertainty against its error.
struct Calibration {
  double predicted = 0;  // Medians.
  double error = 0;
  double within_twice = 0;  // The share of errors below twice their uncertainty.
  double log_correlation = 0;
};

// Matches lie only on the left `observed_share` of the surface. If that is below 1, only the
// vertices outside it are counted.
Calibration Calibrate(const std::vector<Trial>& trials, int inliers, double observed_share);

// Of 640×480 pixels.
Camera CameraOfView(double degrees_across);

// What a tracker that is given `camera` says after `count` frames of matches, `step` apart.
FrameResult AfterMatches(const synth::Scene& scene, const Mesh& mesh, const Camera& camera,
                         int count, int step = 1, const synth::MatchOptions& matches = {});

// The stated deviation of an open focal length against its error, over scenes of every bend.
struct FocalHonesty {
  double deviation = 0;  // Medians, relative.
  double error = 0;
  double within_twice = 0;
};
FocalHonesty JudgeFocalDeviation(double degrees_across, int frames, int scenes);

enum class BallLine { kNone, kFitted, kGiven };

struct BallSummary {
  double found = 0;
  double median_error = 0;       // Over the frames' median errors,
  double worst_frame_error = 0;  // and the largest of them.
  double penetration = 0;
  std::vector<int> contacts;  // How many vertices touch the cylinder in each frame.
};

// From rendered frames, or else from 400 matches with 1 px of noise among 30% outliers.
BallSummary RunBall(const synth::BallImpact& impact, BallLine line, bool from_video);

// The RMS step of the vertices between noisy frames of a still sheet.
double MeasureJitter(double smoothing);
// By how many frames the meshes of a moving sheet are behind the truth.
double MeasureLag(double smoothing);

}  // namespace lamina
