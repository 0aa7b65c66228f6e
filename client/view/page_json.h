// Surfaces and frames as the page takes them. page/src/service/messages.ts has the other side.
#pragma once

#include <absl/status/statusor.h>

#include <nlohmann/json_fwd.hpp>
#include <opencv2/core/mat.hpp>
#include <span>

#include "lamina/client/cli/picture/replacer.h"
#include "lamina/client/view/track/shown_surface.h"
#include "lamina/client/view/tracked_frame.h"

namespace lamina::view {

nlohmann::json SurfaceJson(const std::string& id, const ShownSurface& shown);

// The time and the verdict of each, for a timeline.
nlohmann::json MarksJson(std::span<const v1::FrameResult> rows, const ShownSurface& shown);

// With `footage`, which may be empty, as its picture; `outfit`, if any, is put on the surface
// there.
absl::StatusOr<nlohmann::json> FrameJson(const TrackedFrame& frame, const ShownSurface& shown,
                                         const cv::Mat& footage,
                                         const std::optional<cli::Replacer>& outfit);

}  // namespace lamina::view
