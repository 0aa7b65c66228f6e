#include "lamina/client/cli/draw/unseen.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "lamina/client/cli/draw/drawing.h"

namespace lamina::cli {

UnseenPixels::UnseenPixels(const Raster& raster, const std::vector<Face>& faces,
                           const std::vector<bool>& unseen) {
  if (std::ranges::find(unseen, true) == unseen.end()) return;
  std::vector<Eigen::Vector3f> corners_unseen(faces.size());
  for (size_t f = 0; f < faces.size(); ++f) {
    for (int k = 0; k < 3; ++k) corners_unseen[f][k] = unseen[faces[f][k]] ? 1 : 0;
  }
  bounds_ = raster.bounds();
  mask_ = cv::Mat1b(bounds_.size(), uint8_t{0});
  for (int y = 0; y < mask_.rows; ++y) {
    for (int x = 0; x < mask_.cols; ++x) {
      const Fragment& fragment = raster.at(bounds_.x + x, bounds_.y + y);
      if (fragment.face < 0) continue;
      mask_(y, x) = corners_unseen[fragment.face].dot(fragment.barycentric) > 0.5F ? 1 : 0;
    }
  }
}

void ShadeAsUnseen(int x, int y, cv::Mat3b& panel) {
  // Steeper than a grid's diagonals, so that they are not taken for edges.
  const bool on_stripe = (2 * x + y) % 16 < 6;
  Blend(panel(y, x), colour::kBackground, 0.3F);
  Blend(panel(y, x), colour::kUnseen, on_stripe ? 0.5F : 0.15F);
}

void DrawSeenLegend(cv::Mat3b& panel) {
  const cv::Rect box(8, 8, 118, 54);
  if (panel.cols < box.br().x || panel.rows < box.br().y) return;
  cv::Mat3b legend = panel(box);
  for (cv::Vec3b& pixel : legend) Blend(pixel, colour::kBackground, 0.85F);
  const cv::Rect seen(7, 7, 26, 16);
  const cv::Rect unseen = seen + cv::Point(0, 24);
  for (int y = unseen.y; y < unseen.br().y; ++y) {
    for (int x = unseen.x; x < unseen.br().x; ++x) ShadeAsUnseen(x, y, legend);
  }
  cv::rectangle(legend, seen, cv::Scalar(colour::kMesh), 1);
  cv::rectangle(legend, unseen, cv::Scalar(colour::kUnseen), 1);
  DrawLabel("seen", seen.br() + cv::Point(7, -3), colour::kText, legend);
  DrawLabel("not seen", unseen.br() + cv::Point(7, -3), colour::kText, legend);
}

}  // namespace lamina::cli
