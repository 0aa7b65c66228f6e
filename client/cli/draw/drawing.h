// What the pictures of `lamina` have in common.
#pragma once

#include <Eigen/Core>
#include <opencv2/core.hpp>
#include <string>
#include <vector>

#include "lamina/client/cli/draw/raster.h"
#include "lamina/client/cli/draw/unseen.h"

namespace lamina::cli {

inline constexpr int kPanelHeight = 540;

// In BGR.
namespace colour {
inline const cv::Vec3f kBackground(30, 24, 20);
inline const cv::Vec3f kText(240, 235, 230);
inline const cv::Vec3f kFaint(165, 150, 140);
inline const cv::Vec3f kMesh(250, 255, 235);
inline const cv::Vec3f kUnseen(255, 90, 255);
inline const cv::Vec3f kMark(40, 190, 255);
inline const cv::Vec3f kAlert(80, 70, 255);
}  // namespace colour

inline void Blend(cv::Vec3b& pixel, const cv::Vec3f& paint, float share) {
  for (int c = 0; c < 3; ++c) {
    const auto old = static_cast<float>(pixel[c]);
    pixel[c] = cv::saturate_cast<uint8_t>(old + (paint[c] - old) * share);
  }
}

// A panel that shows an image of this size whole.
cv::Size PanelFor(cv::Size image);
cv::Mat3b ScaleToPanel(const cv::Mat& image);

// Only of the nearest face at each pixel, so lines that the surface hides are left out.
void DrawWireframe(const Raster& raster, cv::Mat3b& panel, const UnseenPixels& unseen = {});

// A dot with a dark rim.
void DrawDot(const Eigen::Vector2d& centre, const cv::Vec3f& paint, double radius,
             cv::Mat3b& panel);

// A dot on each of `marked` that is not hidden.
void DrawMarks(const Raster& raster, const Points& projected, const std::vector<int>& marked,
               const cv::Vec3f& paint, double tolerance, cv::Mat3b& panel);

void DrawLabel(const std::string& text, cv::Point origin, const cv::Vec3f& paint, cv::Mat3b& panel);

// Two panels side by side with a caption under each, in a picture whose sides are even.
cv::Mat ComposePicture(const cv::Mat3b& left, const std::string& left_caption,
                       const cv::Mat3b& right, const std::string& right_caption);

}  // namespace lamina::cli
