// The picture that `lamina template` is given, and which part of it is surface.
#pragma once

#include <absl/status/statusor.h>

#include <Eigen/Core>
#include <opencv2/core.hpp>
#include <optional>

#include "lamina/client/cli/shell/arguments.h"
#include "lamina/v1/image.pb.h"

namespace lamina::cli {

struct FlatPicture {
  cv::Mat pixels;                     // On white, where the file is transparent.
  std::optional<v1::Image> original;  // While it shows the same.
  cv::Mat1b mask;                     // Empty if all of it is surface.
  Eigen::Vector2d size;               // In `unit`.
  std::string unit;
};

absl::StatusOr<FlatPicture> ReadFlatPicture(const TemplateArguments& arguments);

}  // namespace lamina::cli
