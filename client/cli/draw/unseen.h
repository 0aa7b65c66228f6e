// How pictures tell the parts of a surface that were not seen from those that were.
#pragma once

#include <opencv2/core.hpp>
#include <vector>

#include "lamina/client/cli/draw/raster.h"

namespace lamina::cli {

// The pixels that show a part of the mesh that was not seen.
class UnseenPixels {
 public:
  // There are none.
  UnseenPixels() = default;
  // `unseen` has a flag for each vertex, or is empty. `raster` is of `faces`.
  UnseenPixels(const Raster& raster, const std::vector<Face>& faces,
               const std::vector<bool>& unseen);

  bool Contains(int x, int y) const {
    return bounds_.contains({x, y}) && mask_(y - bounds_.y, x - bounds_.x) != 0;
  }

 private:
  cv::Rect bounds_;
  cv::Mat1b mask_;
};

// Stripes as well as a colour, so that they show on any print and under a mesh of any density.
void ShadeAsUnseen(int x, int y, cv::Mat3b& panel);

// In the top-left corner.
void DrawSeenLegend(cv::Mat3b& panel);

}  // namespace lamina::cli
