#include "lamina/client/cli/draw/drawing.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

namespace lamina::cli {

cv::Size PanelFor(cv::Size image) {
  const int halves = cvRound(kPanelHeight * image.aspectRatio() / 2);
  return {2 * std::clamp(halves, kPanelHeight / 8, 2 * kPanelHeight), kPanelHeight};
}

cv::Mat3b ScaleToPanel(const cv::Mat& image) {
  cv::Mat3b panel;
  cv::resize(image, panel, PanelFor(image.size()), 0, 0,
             image.rows > kPanelHeight ? cv::INTER_AREA : cv::INTER_LINEAR);
  return panel;
}

void DrawWireframe(const Raster& raster, cv::Mat3b& panel, const UnseenPixels& unseen) {
  const cv::Rect& box = raster.bounds();
  for (int y = box.y; y < box.br().y; ++y) {
    for (int x = box.x; x < box.br().x; ++x) {
      const Fragment& fragment = raster.at(x, y);
      if (fragment.face < 0) {
        if (fragment.wire > 0) Blend(panel(y, x), colour::kMesh, fragment.wire);
        continue;
      }
      // Dimmed a little, so that the lines stand out on white paper too.
      Blend(panel(y, x), colour::kBackground, 0.28F);
      const bool seen = !unseen.Contains(x, y);
      if (!seen) ShadeAsUnseen(x, y, panel);
      if (fragment.wire > 0)
        Blend(panel(y, x), seen ? colour::kMesh : colour::kUnseen, fragment.wire);
    }
  }
}

void DrawDot(const Eigen::Vector2d& centre, const cv::Vec3f& paint, double radius,
             cv::Mat3b& panel) {
  constexpr int kFractionBits = 4;
  constexpr double kScale = 1 << kFractionBits;
  if (!(centre.norm() < 1e5)) return;
  const cv::Point point(cvRound(centre.x() * kScale), cvRound(centre.y() * kScale));
  cv::circle(panel, point, cvRound(1.3 * radius * kScale), cv::Scalar(colour::kBackground),
             cv::FILLED, cv::LINE_AA, kFractionBits);
  cv::circle(panel, point, cvRound(radius * kScale), cv::Scalar(paint), cv::FILLED, cv::LINE_AA,
             kFractionBits);
}

void DrawMarks(const Raster& raster, const Points& projected, const std::vector<int>& marked,
               const cv::Vec3f& paint, double tolerance, cv::Mat3b& panel) {
  for (const int vertex : marked) {
    if (raster.Sees(projected.col(vertex), tolerance)) {
      DrawDot(projected.col(vertex).head<2>(), paint, 3.5, panel);
    }
  }
}

void DrawLabel(const std::string& text, cv::Point origin, const cv::Vec3f& paint,
               cv::Mat3b& panel) {
  cv::putText(panel, text, origin, cv::FONT_HERSHEY_DUPLEX, 0.475, cv::Scalar(paint), 1,
              cv::LINE_AA);
}

cv::Mat ComposePicture(const cv::Mat3b& left, const std::string& left_caption,
                       const cv::Mat3b& right, const std::string& right_caption) {
  constexpr int kCaptionHeight = 36;
  cv::Mat3b canvas(kPanelHeight + kCaptionHeight, left.cols + right.cols);
  canvas.rowRange(kPanelHeight, canvas.rows).setTo(cv::Scalar(colour::kBackground));
  const auto place = [&](const cv::Mat3b& panel, const std::string& caption, int x) {
    if (panel.empty()) return;
    cv::Mat3b column = canvas.colRange(x, x + panel.cols);
    panel.copyTo(column.rowRange(0, kPanelHeight));
    DrawLabel(caption, {14, kPanelHeight + 23}, colour::kText, column);
  };
  place(left, left_caption, 0);
  place(right, right_caption, left.cols);
  return canvas;
}

}  // namespace lamina::cli
