// Pictures as the service takes them. Each must be 8-bit grey or BGR.
#pragma once

#include <cstdint>
#include <opencv2/core.hpp>
#include <vector>

#include "lamina/core/vision/image.h"

namespace lamina::synth {

// Empty if the picture cannot be encoded.
std::vector<uint8_t> EncodeJpeg(const cv::Mat& image, int quality = 90, bool progressive = false);
std::vector<uint8_t> EncodePng(const cv::Mat& image);

// These point into their argument.
ImageView ViewOf(const cv::Mat& image);
inline ImageView ViewOf(const std::vector<uint8_t>& encoded) { return {.bytes = encoded}; }

}  // namespace lamina::synth
