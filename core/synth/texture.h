// Generated pictures, all 8-bit BGR.
#pragma once

#include <cstdint>
#include <opencv2/core.hpp>

namespace lamina::synth {

enum class TextureKind {
  kRich,        // A colourful collage with detail at every scale.
  kWeak,        // Soft, faint clouds with a few marks.
  kText,        // A printed page.
  kRepetitive,  // One tile, five times across.
};

cv::Mat MakeTexture(TextureKind kind, cv::Size size, uint64_t seed);

// Leaves a rectangle with `share` of the area, towards one corner, and makes the rest white paper.
cv::Mat BlankAllBut(double share, const cv::Mat& texture, uint64_t seed);

// Muted boxes, lines and lettering, to stand behind a surface.
cv::Mat MakeClutter(cv::Size size, uint64_t seed);

// An open hand with its forearm, as BGRA. The palm is in the middle, the fingers point up.
cv::Mat MakeHand(int side, uint64_t seed);

}  // namespace lamina::synth
