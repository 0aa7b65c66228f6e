// The demos' generated scenes, written as the files that a user would bring.
#pragma once

#include <absl/status/statusor.h>

#include <optional>
#include <string>

#include "lamina/client/cli/shell/arguments.h"
#include "lamina/client/formats/text/output_folder.h"
#include "lamina/core/solve/solve_options.h"
#include "lamina/core/synth/video.h"

namespace lamina::cli {

struct DemoScene {
  synth::Video video;
  synth::Scene surface;  // The video's, on the mesh of the template, which may be coarser.
  int frame_count;
  double frame_rate;
  int shown_frame;  // The one that makes the best picture.
  std::optional<CylinderObstacle> bat = std::nullopt;
};

DemoScene MakeDemoScene(const DemoArguments& arguments);

// What WriteDemoScene writes.
std::vector<std::string> DemoScenePatterns();

// Returns the arguments that read it back. The truth goes to truth.csv.
absl::StatusOr<InputArguments> WriteDemoScene(const DemoScene& scene, bool from_matches,
                                              const formats::OutputFolder& folder);

}  // namespace lamina::cli
