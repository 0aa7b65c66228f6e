#include "lamina/client/cli/picture/unwarp.h"

#include <opencv2/imgproc.hpp>

#include "lamina/client/cli/picture/sighting.h"

namespace lamina::cli {
namespace {

// The window, opaque only where it shows nothing but print. Pixels on an outline are mixtures.
cv::Mat4b PurePrint(const SurfaceSighting& sighting, cv::Size frame) {
  cv::Mat1b pure;
  cv::extractChannel(sighting.print, pure, 3);
  pure = sighting.blur.Apply(pure) >= 215;
  if (!sighting.cover.empty()) {
    cv::Mat1b cover;
    cv::extractChannel(sighting.cover, cover, 3);
    cv::dilate(cover, cover, cv::Mat());
    pure.setTo(0, cover > 25);
  }
  const cv::Rect filmed = (sighting.window & cv::Rect({}, frame)) - sighting.window.tl();
  cv::Mat4b all;
  cv::cvtColor(sighting.seen, all, cv::COLOR_BGR2BGRA);
  cv::Mat4b kept = cv::Mat4b::zeros(all.size());
  all(filmed).copyTo(kept(filmed), pure(filmed));
  return kept;
}

// Whether the frame shows that point of a face, and not another part of the surface before it.
bool IsNearest(const FaceMap& map, int face, const Eigen::Vector3d& point) {
  constexpr double kSameDepth = 1.002;
  if (!cv::Rect2d(0, 0, map.faces().cols - 1, map.faces().rows - 1)
           .contains({point.x(), point.y()})) {
    return false;
  }
  const cv::Point pixel(cvRound(point.x()), cvRound(point.y()));
  if (map.faces()(pixel) == face || map.nearness()(pixel) * point.z() < kSameDepth) return true;
  // On a steep face, half a pixel is a long way in depth.
  const double own = (map.WeightsOf(face) * Eigen::Vector3d(pixel.x, pixel.y, 1)).sum();
  return map.nearness()(pixel) < kSameDepth * own;
}

}  // namespace

cv::Mat4b Unwarp(const PrintedMesh& surface, const cv::Mat3b& frame, const Points& projected) {
  cv::Mat4b flat(surface.texture.size(), cv::Vec4b(255, 0, 255, 0));
  const std::optional<SurfaceSighting> sighting = SurfaceSighting::Of(surface, frame, projected);
  if (!sighting) return flat;
  const Points& in_frame = sighting->map.corners();
  // With one over the depth as its depth, the layout undoes the frame's perspective.
  Points corners = CornersInImage(surface.places, flat.size());
  for (Eigen::Index i = 0; i < corners.cols(); ++i) {
    corners(2, i) = sighting->facing[i / 3] ? 1 / in_frame(2, i) : 0;
  }
  const FaceMap layout(flat.size(), corners);
  const Eigen::Array2d size(sighting->window.width, sighting->window.height);
  const Eigen::Matrix2Xd places = (in_frame.topRows<2>().array() + 0.5).colwise() / size;
  const cv::Mat4b painting = layout.Paint(
      MipMap(PurePrint(*sighting, frame.size()), flat.total() / 2), places, sighting->facing);
  int face = -1;
  Eigen::Matrix3d weights_of = Eigen::Matrix3d::Zero();
  for (int y = 0; y < flat.rows; ++y) {
    for (int x = 0; x < flat.cols; ++x) {
      if (painting(y, x)[3] < 48) continue;
      if (layout.faces()(y, x) != face) weights_of = layout.WeightsOf(face = layout.faces()(y, x));
      const Eigen::Vector3d weights = weights_of * Eigen::Vector3d(x, y, 1);
      Eigen::Vector3d point = in_frame.middleCols<3>(3 * face) * weights / weights.sum();
      point.z() = weights.sum();
      if (IsNearest(sighting->map, face, point)) Store(Opaque(BgraOf(painting(y, x))), flat(y, x));
    }
  }
  return flat;
}

}  // namespace lamina::cli
