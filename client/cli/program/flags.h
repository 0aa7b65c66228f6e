// The groups of flags that several commands share.
#pragma once

#include <CLI/CLI.hpp>
#include <string>

#include "lamina/client/cli/shell/arguments.h"

namespace lamina::cli {

// Unlike CLI::Range, refuses NaN, and says the range in plain numbers.
CLI::Validator Within(double low, double high);

// --camera, --focal and the like, with `prefix` after the dashes.
void AddCameraFlags(CLI::App& command, const std::string& prefix, CameraArguments& arguments);

// The mesh, its appearance, the camera and the model's options.
void AddSurfaceFlags(CLI::App& command, SurfaceArguments& arguments);

// The surface's flags, and the camera's and the solver's options.
void AddTrackingFlags(CLI::App& command, SurfaceArguments& arguments);

// Those, and the frames or matches.
void AddInputFlags(CLI::App& command, InputArguments& arguments);

void AddConnectionFlags(CLI::App& command, ConnectionArguments& arguments);

CLI::Option* AddOverlayFlag(CLI::App& command, std::string& overlay);

}  // namespace lamina::cli
