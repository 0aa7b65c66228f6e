// Images that show a part of the camera's. Internal to core/decode.
#pragma once

#include "lamina/core/decode/decode.h"

namespace lamina {

// `stored` is the size of the part's own image.
absl::Status CheckPart(const ImagePart& part, const ImageSize& stored);

// All of `image`, which has a part, placed in the whole. `wanted` decides only whether it suffices.
absl::StatusOr<GreyImage> DecodePart(const ImageView& image, const cv::Rect& wanted,
                                     std::vector<uint8_t>& buffer);

}  // namespace lamina
