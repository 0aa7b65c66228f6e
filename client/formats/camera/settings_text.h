// Calibrations in plain text, as the tree that YAML would give.
#pragma once

#include <absl/status/statusor.h>

#include "lamina/client/formats/text/document.h"

namespace lamina::formats {

// Names followed by their values, with or without "=", as in INI files, ROS's ost.txt, MATLAB's
// scripts and printed dictionaries; or a row of names above a row of numbers.
Node ParseSettings(const Text& text);

// Numbers known by their places: a matrix, or fx fy cx cy and the distortion.
absl::StatusOr<Node> ParseUnnamedCamera(const Text& text);

// DSO's camera.txt: a line of an optional model and its parameters, then a line with the size.
bool IsDsoCamera(const Text& text);
absl::StatusOr<Node> ParseDsoCamera(const Text& text);

}  // namespace lamina::formats
