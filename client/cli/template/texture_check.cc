#include "lamina/client/cli/template/texture_check.h"

#include <absl/strings/str_format.h>

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "lamina/client/cli/draw/raster.h"
#include "lamina/client/cli/shell/console.h"

namespace lamina::cli {

Mesh MeshInImage(const Eigen::Matrix2Xd& corner_uvs, cv::Size size) {
  Mesh mesh{Points::Ones(3, corner_uvs.cols()), {}};
  mesh.vertices.row(0) = corner_uvs.row(0).array() * size.width - 0.5;
  mesh.vertices.row(1) = (1 - corner_uvs.row(1).array()) * size.height - 0.5;
  for (int corner = 0; corner < corner_uvs.cols(); corner += 3) {
    mesh.faces.push_back({corner, corner + 1, corner + 2});
  }
  return mesh;
}

TextureCheck CheckTexture(const cv::Mat& image, const Eigen::Matrix2Xd& corner_uvs) {
  constexpr double kSeenExtent = 300;
  constexpr int kPatch = 15;
  // In grey levels a pixel, along a patch's weakest direction. A camera's noise gives about half.
  constexpr double kLeastGradient = 1.5;

  TextureCheck check;
  check.extent_px = std::sqrt(SurfaceArea(MeshInImage(corner_uvs, image.size())));
  const double scale = std::min(1.0, kSeenExtent / check.extent_px);
  cv::Mat grey;
  cv::cvtColor(image, grey, cv::COLOR_BGR2GRAY);
  cv::resize(grey, grey, {cvCeil(scale * grey.cols), cvCeil(scale * grey.rows)}, 0, 0,
             cv::INTER_AREA);
  cv::Mat1f eigenvalue;
  cv::cornerMinEigenVal(grey, eigenvalue, kPatch);
  // OpenCV's gradients here are twice the true ones, on a grey scale from 0 to 1.
  check.blank = eigenvalue < std::pow(2 * kLeastGradient / 255, 2);

  const Mesh flat = MeshInImage(corner_uvs, grey.size());
  const Raster raster(grey.size(), flat.faces, flat.vertices);
  int inside = 0;
  for (int y = 0; y < grey.rows; ++y) {
    for (int x = 0; x < grey.cols; ++x) {
      const bool on_surface = raster.at(x, y).face >= 0;
      inside += on_surface ? 1 : 0;
      if (!on_surface) check.blank(y, x) = 0;
    }
  }
  if (inside > 0) check.detailed_share = 1 - 1.0 * cv::countNonZero(check.blank) / inside;
  return check;
}

void WarnOfWeakTexture(const TextureCheck& check) {
  if (check.extent_px < 150) {
    Warn(absl::StrFormat(
        "the surface is only about %.0f pixels across in its image; use a larger one",
        check.extent_px));
  }
  if (check.detailed_share < 0.5) {
    Warn(
        absl::StrFormat("too little texture: only %.0f%% of the surface has corners or blobs to "
                        "follow, so the shape of the rest will be guessed",
                        100 * check.detailed_share));
  }
}

}  // namespace lamina::cli
