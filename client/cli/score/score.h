// How far an output folder's meshes are from the truth, without any alignment.
#pragma once

#include <absl/status/statusor.h>

#include <optional>
#include <string>
#include <vector>

namespace lamina::cli {

// Over the 3D distances of a frame's true points, in the template's unit.
struct FrameError {
  double rmse = 0;
  double median = 0;
  double max = 0;
  double scaled_rmse = 0;  // After fitting one scale about the camera's centre.
};

struct FrameScore {
  int frame = 0;
  std::optional<FrameError> error;  // Empty if the frame has no mesh.
};

// The figures are over the frames that have both truth and a mesh.
struct Score {
  std::vector<FrameScore> frames;  // One for each frame with truth.
  int found = 0;
  int without_truth = 0;  // Meshes of other frames.
  double rmse = 0;        // The mean of the frames'.
  double scaled_rmse = 0;
  double median = 0;  // Over all points.
  double worst_rmse = 0;
  int worst_frame = 0;
};

// `truth` is a table, or a folder of meshes with the frame's number in their names.
absl::StatusOr<Score> ScoreFolder(const std::string& result, const std::string& truth);

// `values` must not be empty.
double Median(std::vector<double> values);

}  // namespace lamina::cli
