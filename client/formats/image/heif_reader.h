// HEIC, as phones save it, and its kin HEIF and AVIF.
#pragma once

#include <opencv2/core/mat.hpp>
#include <string_view>

namespace lamina::formats {

// The primary image, upright, as 8-bit BGR or BGRA. Empty if it cannot be decoded.
cv::Mat DecodeHeif(std::string_view bytes);

}  // namespace lamina::formats
