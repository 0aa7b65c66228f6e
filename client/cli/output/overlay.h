// The picture of one result: the mesh over its frame, beside a view from the side.
#pragma once

#include <absl/status/statusor.h>

#include <opencv2/core.hpp>

#include "lamina/client/cli/draw/side_view.h"
#include "lamina/client/cli/input/run_input.h"

namespace lamina::cli {

class Overlay {
 public:
  static absl::StatusOr<Overlay> Create(const RunInput& input);

  // Every picture has the same size. A frame of matches shows them, with the inliers in colour.
  // `before` is as for ProjectIntoFrame.
  cv::Mat Draw(const formats::SourceFrame& source, const v1::FrameResult& result,
               const v1::FrameResult* before = nullptr) const;

 private:
  Overlay(const RunInput& input, SideView side);
  cv::Mat3b DrawFrame(const formats::SourceFrame& source, const v1::FrameResult& result) const;
  Eigen::Vector2d InPanel(const Eigen::Vector2d& pixel) const;

  std::vector<Face> faces_;
  Camera camera_;
  cv::Size image_size_;
  cv::Size panel_size_;
  SideView side_;
};

}  // namespace lamina::cli
