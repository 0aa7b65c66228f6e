#include "lamina/core/detect/template_view.h"

#include <algorithm>
#include <cmath>
#include <opencv2/imgproc.hpp>

namespace lamina {
namespace {

// The map, from new pixels to old, of a view that has just been changed is composed on the right.
void Compose(TemplateView& view, const cv::Matx23f& old_from_new) {
  cv::Matx33f square = cv::Matx33f::eye();
  std::copy_n(old_from_new.val, 6, square.val);
  view.appearance_from_view = view.appearance_from_view * square;
}

void Shrink(TemplateView& view, double zoom_x, double zoom_y) {
  const cv::Size size(cvCeil(view.image.cols * zoom_x), cvCeil(view.image.rows * zoom_y));
  if (size == view.image.size()) return;
  const float x = static_cast<float>(view.image.cols) / static_cast<float>(size.width);
  const float y = static_cast<float>(view.image.rows) / static_cast<float>(size.height);
  cv::resize(view.image, view.image, size, 0, 0, cv::INTER_AREA);
  cv::resize(view.mask, view.mask, size, 0, 0, cv::INTER_NEAREST);
  Compose(view, {x, 0, (x - 1) / 2, 0, y, (y - 1) / 2});
}

// Turns `direction` to the x axis.
void Turn(TemplateView& view, double direction) {
  const cv::Matx22f turn = Keypoint{.pixel = {}, .angle = static_cast<float>(direction)}.Axes();
  const cv::Vec2f old_size(cv::Vec2i(view.image.cols, view.image.rows));
  const cv::Vec2i size(cv::Vec2f(std::abs(turn(0, 0)), std::abs(turn(1, 0))) * old_size[0] +
                       cv::Vec2f(std::abs(turn(1, 0)), std::abs(turn(0, 0))) * old_size[1]);
  const cv::Vec2f one(1, 1);
  const cv::Vec2f shift = (old_size - one - turn * (static_cast<cv::Vec2f>(size) - one)) / 2;
  const cv::Matx23f old_from_new(turn(0, 0), turn(0, 1), shift[0], turn(1, 0), turn(1, 1),
                                 shift[1]);
  const TemplateView old = view;
  view.image.release();
  view.mask.release();
  cv::warpAffine(old.image, view.image, old_from_new, cv::Size(size[0], size[1]),
                 cv::INTER_LINEAR | cv::WARP_INVERSE_MAP, cv::BORDER_REPLICATE);
  cv::warpAffine(old.mask, view.mask, old_from_new, view.image.size(),
                 cv::INTER_NEAREST | cv::WARP_INVERSE_MAP);
  Compose(view, old_from_new);
}

TemplateView MirrorImage(const TemplateView& view) {
  TemplateView mirror = {{}, {}, view.appearance_from_view, true};
  cv::flip(view.image, mirror.image, 1);
  cv::flip(view.mask, mirror.mask, 1);
  Compose(mirror, {-1, 0, static_cast<float>(view.image.cols - 1), 0, 1, 0});
  return mirror;
}

}  // namespace

std::optional<TemplateFeature> TemplateView::Lift(const Appearance& appearance,
                                                  const Keypoint& keypoint) const {
  const cv::Vec2f pixel = appearance_from_view * cv::Vec3f(keypoint.pixel.x, keypoint.pixel.y, 1);
  const std::optional<SurfacePoint> point = appearance.PointAt({pixel[0], pixel[1]}, mirrored);
  if (!point || appearance.Mirrored(point->facet) != mirrored) return std::nullopt;
  return TemplateFeature{*point, pixel,
                         (appearance_from_view.get_minor<2, 2>(0, 0) * keypoint.Axes()).inv()};
}

std::vector<TemplateView> MakeTemplateViews(const Appearance& appearance,
                                            const Viewpoint& viewpoint) {
  TemplateView view = {appearance.image(), appearance.mask(), cv::Matx23f::eye()};
  const double zoom =
      std::min(1.0, 1.0 * viewpoint.max_side / std::max(view.image.cols, view.image.rows));
  Shrink(view, zoom, zoom);
  if (viewpoint.direction != 0) Turn(view, viewpoint.direction);
  Shrink(view, 1 / viewpoint.foreshortening, 1);
  for (int facet = 0; facet < appearance.facet_count(); ++facet) {
    if (appearance.Shows(facet) && appearance.Mirrored(facet)) return {view, MirrorImage(view)};
  }
  return {view};
}

}  // namespace lamina
