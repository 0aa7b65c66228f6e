#include "lamina/client/cli/picture/placement.h"

#include <absl/strings/str_format.h>

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <opencv2/imgproc.hpp>

#include "lamina/client/cli/picture/colour.h"
#include "lamina/client/cli/picture/face_map.h"

namespace lamina::cli {
namespace {

constexpr double kLongestPictureSide = 4096;
constexpr double kSameAspect = 0.01;

cv::Mat4b Premultiplied(const cv::Mat& picture) {
  cv::Mat4b result;
  const int channels = picture.channels();
  cv::cvtColor(picture, result,
               channels == 4 ? cv::COLOR_RGBA2mRGBA
                             : (channels == 3 ? cv::COLOR_BGR2BGRA : cv::COLOR_GRAY2BGRA));
  return result;
}

cv::Mat4b ResizedTo(const cv::Mat4b& picture, double width, double height) {
  cv::Mat4b result;
  cv::resize(picture, result, {std::max(1, cvRound(width)), std::max(1, cvRound(height))}, 0, 0,
             cv::INTER_AREA);
  return result;
}

std::vector<cv::Point2f> KnownCorners(const PrintedMesh& surface, const Eigen::Matrix2Xd& corners) {
  std::vector<cv::Point2f> points;
  for (Eigen::Index i = 0; i < corners.cols(); ++i) {
    if (surface.known[i / 3]) points.emplace_back(corners(0, i), corners(1, i));
  }
  return points;
}

// The pixels of a thumbnail of the texture that lie in the box around the mesh.
cv::Mat1b UsedPart(const PrintedMesh& surface) {
  constexpr int kSide = 64;
  const cv::Rect box = cv::boundingRect(KnownCorners(surface, kSide * surface.places));
  cv::Mat1b used = cv::Mat1b::zeros(kSide, kSide);
  used(box & cv::Rect(0, 0, kSide, kSide)) = 255;
  return used;
}

bool IsMostOfTexture(const cv::Mat1b& used) { return cv::mean(used)[0] > 0.85 * 255; }

// The size alone does not tell: a picture may well be as large as a reference photo.
bool IsRepaintedTexture(const PrintedMesh& surface, const cv::Mat4b& picture) {
  const cv::Size size = surface.texture.size();
  if (std::abs(picture.size().aspectRatio() / size.aspectRatio() - 1) > kSameAspect) return false;
  const cv::Mat1b used = UsedPart(surface);
  const bool fills = IsMostOfTexture(used);
  if (fills && picture.size() == size) return true;
  const cv::Mat4b ours = ResizedTo(Premultiplied(surface.texture), used.cols, used.rows);
  const cv::Mat4b theirs = ResizedTo(picture, used.cols, used.rows);
  int compared = 0;
  int alike = 0;
  for (int y = 0; y < used.rows; ++y) {
    for (int x = 0; x < used.cols; ++x) {
      if (!fills && used(y, x) != 0) continue;
      ++compared;
      // A layer that was drawn over a photo is transparent around the surface.
      const bool layer = !fills && picture.size() == size && theirs(y, x)[3] == 0;
      if (layer || (BgraOf(theirs(y, x)) - BgraOf(ours(y, x))).abs().maxCoeff() < 12) ++alike;
    }
  }
  return alike > 0.8 * compared;
}

// The corners in true lengths, with x and y as in the texture. A flat surface is taken as it is,
// which undoes a photo's perspective.
Eigen::Matrix2Xd FlatCorners(const PrintedMesh& surface) {
  constexpr double kFlat = 0.98;
  const Mesh& mesh = surface.mesh;
  Eigen::Matrix<double, 3, 2> mean_axes = Eigen::Matrix<double, 3, 2>::Zero();
  Eigen::Array2d lengths = Eigen::Array2d::Zero();
  Eigen::Vector3d normal = Eigen::Vector3d::Zero();
  double area = 0;
  Points corners(3, surface.places.cols());
  for (size_t f = 0; f < mesh.faces.size(); ++f) {
    const Eigen::Matrix3d own = corners.middleCols<3>(3 * f) =
        mesh.vertices(Eigen::all, mesh.faces[f]);
    if (!surface.known[f]) continue;
    const Eigen::Matrix2d sides =
        surface.places.middleCols<2>(3 * f + 1).colwise() - surface.places.col(3 * f);
    const Eigen::Matrix<double, 3, 2> axes = (own.rightCols<2>().colwise() - own.col(0)) *
                                             sides.inverse() * std::abs(sides.determinant());
    mean_axes += axes;
    lengths += axes.colwise().norm().transpose().array();
    normal += AreaNormal(mesh.faces[f], mesh.vertices);
    area += AreaNormal(mesh.faces[f], mesh.vertices).norm();
  }
  const bool one_way_up = (mean_axes.colwise().norm().transpose().array() > lengths / 2).all();
  if (normal.norm() < kFlat * area || !one_way_up) {
    return (lengths / lengths.maxCoeff()).matrix().asDiagonal() * surface.places;
  }
  Eigen::Matrix<double, 2, 3> onto;
  onto.row(0) = mean_axes.col(0).normalized();
  onto.row(1) = mean_axes.col(0).cross(mean_axes.col(1)).cross(mean_axes.col(0)).normalized();
  const Eigen::Matrix2Xd flat = onto * (corners.colwise() - corners.col(0));
  return flat / flat.cwiseAbs().maxCoeff();
}

// A rectangle that was photographed askew gets the picture along its own sides.
Eigen::Matrix2Xd Straightened(const PrintedMesh& surface, const Eigen::Matrix2Xd& flat) {
  std::vector<cv::Point2f> hull;
  cv::convexHull(KnownCorners(surface, 1000 * flat), hull);
  const cv::RotatedRect box = cv::minAreaRect(hull);
  if (cv::contourArea(hull) < 0.9 * box.size.area()) return flat;
  return Eigen::Rotation2Dd(-std::remainder(box.angle, 90) * M_PI / 180).toRotationMatrix() * flat;
}

// A photo has its own light in it, which the picture must get too. Blank paper shows that light: it
// is the brightest colour, if that is pale. A texture that the mesh `fills` may be a photo or the
// artwork, and counts as a photo if nothing in it is nearly white.
cv::Scalar PaperColour(const PrintedMesh& surface, bool fills) {
  const cv::Size size(256, 256);
  const FaceMap map(size, CornersInImage(surface.places, size));
  std::vector<Bgra> colours;
  for (const cv::Vec4b& pixel : map.Paint(surface.print, surface.places, surface.known)) {
    if (pixel[3] == 255) colours.push_back(BgraOf(pixel));
  }
  std::ranges::sort(colours, std::greater(), [](const Bgra& colour) { return colour.sum(); });
  const size_t count = colours.size() / (fills ? 100 : 10);
  if (count == 0) return cv::Scalar::all(1);
  Bgra paper = Bgra::Zero();
  for (size_t i = 0; i < count; ++i) paper += colours[i] / (255.0F * count);
  const float brightest = paper.head<3>().maxCoeff();
  if (brightest < 0.4F || paper.minCoeff() < 0.7F * brightest) return cv::Scalar::all(1);
  if (fills && brightest > 0.85F) return cv::Scalar::all(1);
  return {paper[0], paper[1], paper[2], 1};
}

// To the surface's aspect.
cv::Mat4b CroppedOrPadded(const cv::Mat4b& picture, double aspect,
                          std::vector<std::string>& notices) {
  const double excess = picture.size().aspectRatio() / aspect;
  if (std::abs(excess - 1) <= kSameAspect) return picture;
  const std::string cause = absl::StrFormat("its aspect is %.3g and the surface's %.3g, so ",
                                            picture.size().aspectRatio(), aspect);
  const auto centred = [](cv::Size outer, double width, double height) {
    const cv::Size inner(std::clamp(cvRound(width), 1, outer.width),
                         std::clamp(cvRound(height), 1, outer.height));
    return cv::Rect(cv::Point((outer - inner) / 2), inner);
  };
  if (cv::mean(picture)[3] > 254.9) {
    notices.push_back(absl::StrFormat("%s%.0f%% of its %s is cropped", cause,
                                      100 * (1 - std::min(excess, 1 / excess)),
                                      excess > 1 ? "width" : "height"));
    return picture(centred(picture.size(), picture.cols / excess, picture.rows * excess));
  }
  notices.push_back(cause + "it is centred, and the surface shows around it");
  const double width = picture.cols / std::min(excess, 1.0);
  const double scale = std::min(1.0, kLongestPictureSide / std::max(width, width / aspect));
  cv::Mat4b page = cv::Mat4b::zeros(cvCeil(scale * width / aspect), cvCeil(scale * width));
  const cv::Rect middle = centred(page.size(), scale * picture.cols, scale * picture.rows);
  ResizedTo(picture, middle.width, middle.height).copyTo(page(middle));
  return page;
}

}  // namespace

Placement Placement::Of(const PrintedMesh& surface, const cv::Mat& picture) {
  cv::Mat4b pixels = Premultiplied(picture);
  std::vector<std::string> notices;
  if (const auto blank = std::ranges::count(surface.known, false); blank > 0) {
    notices.push_back(
        absl::StrFormat("%d of the %d faces are not in the texture, and stay as filmed", blank,
                        surface.known.size()));
  }
  const bool fills = IsMostOfTexture(UsedPart(surface));
  const bool repainted = IsRepaintedTexture(surface, pixels);
  if (const double scale = kLongestPictureSide / std::max(pixels.cols, pixels.rows); scale < 1) {
    pixels = ResizedTo(pixels, scale * pixels.cols, scale * pixels.rows);
  }
  if (repainted) {
    if (!fills)
      notices.emplace_back(
          "it is taken as a repainted copy of the texture or photo, in its layout");
    return {MipMap(pixels), surface.places, notices};
  }
  const Eigen::Matrix2Xd flat = Straightened(surface, FlatCorners(surface));
  Eigen::AlignedBox2d box;
  for (const cv::Point2f& point : KnownCorners(surface, flat))
    box.extend(Eigen::Vector2d(point.x, point.y));
  const Eigen::Vector2d sizes = box.sizes().cwiseMax(1e-6);
  pixels = CroppedOrPadded(pixels, sizes.x() / sizes.y(), notices);
  if (const cv::Scalar paper = PaperColour(surface, fills); paper != cv::Scalar::all(1)) {
    cv::multiply(pixels, paper, pixels);
    notices.push_back(absl::StrFormat(
        "its white becomes the paper's in the texture or photo: RGB %.0f, %.0f, %.0f",
        255 * paper[2], 255 * paper[1], 255 * paper[0]));
  }
  return {MipMap(pixels), sizes.cwiseInverse().asDiagonal() * (flat.colwise() - box.min()),
          notices};
}

cv::Mat3b Placement::Bake(const PrintedMesh& surface) const {
  // A coarse texture, or a small part of a photo, must not make the picture coarse.
  constexpr double kLeastSide = 2048;
  const double scale =
      std::max(1.0, std::floor(kLeastSide / std::max(surface.texture.cols, surface.texture.rows)));
  cv::Mat3b baked;
  cv::resize(surface.texture, baked, {}, scale, scale);
  const FaceMap map(baked.size(), CornersInImage(surface.places, baked.size()));
  cv::Mat4b painting = map.Paint(picture, places, surface.known);
  // A viewer's filter reads a little beyond the faces.
  cv::Mat4b spread;
  cv::dilate(painting, spread, cv::Mat::ones(7, 7, CV_8U));
  spread.copyTo(painting, map.faces() < 0);
  for (int y = 0; y < baked.rows; ++y) {
    for (int x = 0; x < baked.cols; ++x)
      Store(Over(BgraOf(painting(y, x)), BgraOf(baked(y, x))), baked(y, x));
  }
  return baked;
}

}  // namespace lamina::cli
