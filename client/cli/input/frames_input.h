// From the flags that name frames, to their source.
#pragma once

#include <absl/status/statusor.h>

#include "lamina/client/cli/shell/arguments.h"
#include "lamina/client/formats/frames/frame_source.h"

namespace lamina::cli {

// For formats::OpenFrames and formats::FramesOfMatches. The source then ends at Ctrl-C.
absl::StatusOr<formats::SourceOptions> SourceOptionsOf(const InputArguments& arguments);

// As BGR. Empty for matches, and for a frame that is damaged.
cv::Mat PixelsOfFrame(const formats::SourceFrame& source, const v1::FrameResult& result);

}  // namespace lamina::cli
