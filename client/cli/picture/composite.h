// Lays a picture into a frame.
#pragma once

#include <opencv2/core.hpp>

#include "lamina/client/cli/picture/sighting.h"

namespace lamina::cli {

// Gives `painting`, which is from `sighting.Paint`, the frame's light and blur, and draws it into
// `frame` behind the cover.
void Composite(const SurfaceSighting& sighting, const cv::Mat4b& painting, cv::Mat3b& frame);

}  // namespace lamina::cli
