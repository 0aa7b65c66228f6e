// Finds hands and other things in front of a surface.
#pragma once

#include <opencv2/core.hpp>

namespace lamina::cli {

// 255 where `seen` shows something else than the surface, or empty if it nowhere does. `expected`
// is the print in the frame's light, and can be relied on in `inner`. A cover must reach into
// `suspect`, which may be of a smaller size.
cv::Mat1b FindCover(const cv::Mat3b& seen, const cv::Mat4b& expected, const cv::Mat1b& inner,
                    const cv::Mat1b& suspect);

// The cover alone, as BGRA with a soft edge that is free of the print's colours. `seen` and
// `expected` are a whole factor larger than `cover`.
cv::Mat4b CutOutCover(const cv::Mat3b& seen, const cv::Mat4b& expected, const cv::Mat1b& cover);

}  // namespace lamina::cli
