#include "lamina/client/cli/mesh/atlas.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <opencv2/imgproc.hpp>

#include "lamina/client/cli/draw/raster.h"
#include "lamina/client/cli/mesh/charts.h"
#include "lamina/core/geometry/status.h"

namespace lamina::cli {
namespace {

// Around each chart, so that smoothing does not mix it with the next.
constexpr int kGutter = 6;

std::vector<Eigen::AlignedBox2d> BoxesOf(const Charts& charts) {
  std::vector<Eigen::AlignedBox2d> boxes(charts.count);
  for (Eigen::Index corner = 0; corner < charts.corners.cols(); ++corner) {
    const int chart = charts.of_face[corner / 3];
    if (chart >= 0) boxes[chart].extend(charts.corners.col(corner));
  }
  return boxes;
}

struct Layout {
  std::vector<cv::Rect> sources;  // What each chart needs of its own pixels.
  std::vector<cv::Point> places;  // Where that goes.
  Eigen::Matrix2Xd corners;       // In the atlas's pixels, from its corner.
  Atlas atlas;                    // Not painted yet.
};

// On shelves, the tallest first.
absl::StatusOr<Layout> LayOut(const Charts& charts) {
  Layout layout;
  double area = 0;
  int width = 1;
  for (const Eigen::AlignedBox2d& box : BoxesOf(charts)) {
    cv::Rect& source = layout.sources.emplace_back();
    if (box.isEmpty()) continue;
    source = {cv::Point(cvFloor(box.min().x()) - kGutter, cvFloor(box.min().y()) - kGutter),
              cv::Point(cvCeil(box.max().x()) + kGutter, cvCeil(box.max().y()) + kGutter)};
    area += 1.0 * source.width * source.height;
    width = std::max(width, source.width);
  }
  width = std::max(width, cvCeil(1.1 * std::sqrt(area)));
  std::vector<int> order(charts.count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int chart) { return -layout.sources[chart].height; });
  layout.places.resize(charts.count);
  cv::Point next;
  cv::Size size(1, 1);
  for (const int chart : order) {
    const cv::Size own = layout.sources[chart].size();
    if (next.x + own.width > width) next = {0, size.height};
    layout.places[chart] = next;
    next.x += own.width;
    size = {std::max(size.width, next.x), std::max(size.height, next.y + own.height)};
  }
  if (1.0 * size.width * size.height > 4e7) {
    return InvalidArgument("its colours are in too many or too thin parts to fit one texture");
  }

  layout.atlas = {cv::Mat3b(size, cv::Vec3b::all(128)),
                  Eigen::Matrix2Xd::Zero(2, charts.corners.cols())};
  layout.corners = layout.atlas.corner_uvs;
  for (Eigen::Index corner = 0; corner < charts.corners.cols(); ++corner) {
    const int chart = charts.of_face[corner / 3];
    if (chart < 0) continue;
    const cv::Point shift = layout.places[chart] - layout.sources[chart].tl();
    const Eigen::Vector2d pixel = charts.corners.col(corner) + Eigen::Vector2d(shift.x, shift.y);
    layout.corners.col(corner) = pixel;
    layout.atlas.corner_uvs.col(corner) << pixel.x() / size.width, 1 - pixel.y() / size.height;
  }
  return layout;
}

}  // namespace

absl::StatusOr<Atlas> JoinImages(const std::vector<TiledImage>& images,
                                 const std::vector<int>& face_images,
                                 const Eigen::Matrix2Xd& corner_uvs) {
  constexpr double kMostPixels = 8e6;
  constexpr double kFurthestUv = 100;
  Charts charts{static_cast<int>(images.size()), face_images, corner_uvs};
  charts.corners.row(1) = 1 - corner_uvs.row(1).array();
  const std::vector<Eigen::AlignedBox2d> boxes = BoxesOf(charts);
  double pixels = 0;
  for (size_t i = 0; i < images.size(); ++i) {
    if (boxes[i].isEmpty()) continue;
    if (std::max(-boxes[i].min().minCoeff(), boxes[i].max().maxCoeff()) > kFurthestUv) {
      return InvalidArgument("its UVs repeat a texture over ", kFurthestUv, " times");
    }
    pixels += boxes[i].volume() * static_cast<double>(images[i].pixels.total());
  }
  const double scale = std::min(1.0, std::sqrt(kMostPixels / pixels));
  std::vector<cv::Mat3b> scaled(images.size());
  for (size_t i = 0; i < images.size(); ++i) {
    const cv::Mat3b& image = images[i].pixels;
    cv::resize(image, scaled[i], {cvCeil(scale * image.cols), cvCeil(scale * image.rows)}, 0, 0,
               cv::INTER_AREA);
  }
  for (Eigen::Index corner = 0; corner < corner_uvs.cols(); ++corner) {
    const int chart = face_images[corner / 3];
    if (chart >= 0)
      charts.corners.col(corner).array() *= Eigen::Array2d(scaled[chart].cols, scaled[chart].rows);
  }

  LAMINA_ASSIGN_OR_RETURN(Layout layout, LayOut(charts));
  for (size_t i = 0; i < images.size(); ++i) {
    const cv::Rect& source = layout.sources[i];
    const cv::Point& place = layout.places[i];
    for (int y = 0; y < source.height; ++y) {
      const cv::Vec3b* row =
          scaled[i][cv::borderInterpolate(source.y + y, scaled[i].rows, images[i].beyond[1])];
      for (int x = 0; x < source.width; ++x) {
        layout.atlas.pixels(place.y + y, place.x + x) =
            row[cv::borderInterpolate(source.x + x, scaled[i].cols, images[i].beyond[0])];
      }
    }
  }
  return std::move(layout.atlas);
}

absl::StatusOr<Atlas> PaintColours(const Mesh& mesh, const Points& colours) {
  constexpr double kPixelsAcross = 800;
  LAMINA_ASSIGN_OR_RETURN(Charts charts, FindCharts(mesh));
  charts.corners *= kPixelsAcross / std::sqrt(SurfaceArea(mesh));
  if (!(charts.corners.cwiseAbs().maxCoeff() < 1e6))
    return InvalidArgument("it is too thin to paint");
  LAMINA_ASSIGN_OR_RETURN(Layout layout, LayOut(charts));

  Mesh flat{Points::Ones(3, layout.corners.cols()), {}};
  flat.vertices.topRows<2>() = layout.corners.array() - 0.5;
  for (int corner = 0; corner < layout.corners.cols(); corner += 3)
    flat.faces.push_back({corner, corner + 1, corner + 2});
  cv::Mat3b& pixels = layout.atlas.pixels;
  const Raster raster(pixels.size(), flat.faces, flat.vertices);
  // The fourth channel tells where there is paint.
  cv::Mat4f paint(pixels.size(), cv::Vec4f::all(0));
  for (int y = 0; y < paint.rows; ++y) {
    for (int x = 0; x < paint.cols; ++x) {
      const Fragment& fragment = raster.at(x, y);
      if (fragment.face < 0) continue;
      const Eigen::Vector3d rgb =
          PositionOf({fragment.face, fragment.barycentric.cast<double>()}, mesh.faces, colours);
      paint(y, x) = cv::Vec4d(rgb[2], rgb[1], rgb[0], 1);
    }
  }
  cv::Mat4f spread;
  cv::blur(paint, spread, {kGutter + 1, kGutter + 1});
  for (int y = 0; y < paint.rows; ++y) {
    for (int x = 0; x < paint.cols; ++x) {
      const cv::Vec4f& sum = paint(y, x)[3] > 0 ? paint(y, x) : spread(y, x);
      if (sum[3] > 1e-3F) pixels(y, x) = cv::Vec3f(sum[0], sum[1], sum[2]) * (255 / sum[3]);
    }
  }
  return std::move(layout.atlas);
}

}  // namespace lamina::cli
