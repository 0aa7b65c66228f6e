#include "lamina/client/cli/picture/sighting.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <opencv2/imgproc.hpp>

#include "lamina/client/cli/picture/cover.h"
#include "lamina/client/cli/picture/light_fit.h"

namespace lamina::cli {
namespace {

// The surface is judged at about this many pixels across, whatever the frame's size.
constexpr double kJudgedSide = 210;

cv::Mat ShrunkBy(int scale, const cv::Mat& image) {
  if (scale == 1) return image;
  cv::Mat small;
  cv::resize(image, small, image.size() / scale, 0, 0, cv::INTER_AREA);
  return small;
}

cv::Mat1b OpaquePixels(const cv::Mat4b& image) {
  cv::Mat1b alpha;
  cv::extractChannel(image, alpha, 3);
  return alpha >= 250;
}

// Counts the pixels whose slopes are alike in both images.
double Resemblance(const cv::Mat3b& seen, const cv::Mat4b& print) {
  double sum = 0;
  for (int y = 0; y + 2 < seen.rows; y += 2) {
    for (int x = 0; x + 2 < seen.cols; x += 2) {
      for (const cv::Point next : {cv::Point(x + 2, y), cv::Point(x, y + 2)}) {
        if (print(y, x)[3] < 255 || print(next)[3] < 255) continue;
        const Bgra a = BgraOf(seen(next)) - BgraOf(seen(y, x));
        const Bgra b = BgraOf(print(next)) - BgraOf(print(y, x));
        sum += (a * b).sum() / (a.square().sum() + b.square().sum() + 100);
      }
    }
  }
  return sum;
}

// Frames or textures may be mirrored, so only the frame can tell which side has the print.
void ChooseFacingSide(const PrintedMesh& surface, const cv::Mat3b& small_seen,
                      SurfaceSighting& sighting) {
  std::vector<bool> in_view(surface.known.size(), false);
  const cv::Mat1i& faces = sighting.map.faces();
  for (int y = 0; y < faces.rows; y += 2) {
    for (int x = 0; x < faces.cols; x += 2) {
      if (faces(y, x) >= 0) in_view[faces(y, x)] = true;
    }
  }
  const auto likeness = [&](const cv::Mat4b& print) {
    return Resemblance(small_seen, ShrunkBy(sighting.scale, print));
  };
  for (const int turn : {1, -1}) {
    std::vector<bool> facing(in_view.size());
    bool any = false;
    for (int f = 0; f < std::ssize(facing); ++f) {
      facing[f] = surface.known[f] && sighting.map.Turn(f) == turn;
      any = any || (facing[f] && in_view[f]);
    }
    if (!any) continue;
    sighting.facing.swap(facing);
    const cv::Mat4b print = sighting.Paint(surface, surface.print, surface.places);
    if (sighting.print.empty() || likeness(print) > likeness(sighting.print)) {
      sighting.print = print;
    } else {
      sighting.facing.swap(facing);
    }
  }
}

void JudgeSighting(const cv::Mat3b& small_seen, const cv::Rect& filmed, SurfaceSighting& sighting) {
  const int scale = sighting.scale;
  const cv::Mat4b small_print = ShrunkBy(scale, sighting.print);
  const cv::Rect small_filmed(filmed.tl() / scale, filmed.br() / scale);
  cv::Mat1b inner = cv::Mat1b::zeros(small_print.size());
  OpaquePixels(small_print)(small_filmed).copyTo(inner(small_filmed));
  cv::erode(inner, inner, cv::Mat(), {-1, -1}, 1, cv::BORDER_CONSTANT, 0);
  LightFit fit(small_seen, small_print, inner);
  const cv::Mat1b unexplained = fit.Unexplained();
  cv::Mat1b clear;
  cv::resize(~unexplained, clear, inner.size(), 0, 0, cv::INTER_NEAREST);
  sighting.blur = Blur::Measure(sighting.seen, sighting.print, clear & inner);
  if (cv::countNonZero(unexplained) > 0) {
    const cv::Mat4b expected =
        sighting.blur.Scaled(1.0 / scale).Apply(fit.light().Shine(small_print));
    cv::erode(OpaquePixels(expected), clear, cv::Mat());
    const cv::Mat1b cover = FindCover(small_seen, expected, clear & inner, unexplained);
    fit.Settle(cover);
    if (!cover.empty())
      sighting.cover = CutOutCover(sighting.seen, fit.light().Shine(sighting.print), cover);
  }
  sighting.light = fit.light();
}

}  // namespace

std::optional<SurfaceSighting> SurfaceSighting::Of(const PrintedMesh& surface,
                                                   const cv::Mat3b& frame,
                                                   const Points& projected) {
  if (frame.empty() || projected.cols() != surface.mesh.vertices.cols()) return std::nullopt;
  const std::vector<Face>& faces = surface.mesh.faces;
  const Eigen::AlignedBox2d image(Eigen::Vector2d::Zero(), Eigen::Vector2d(frame.cols, frame.rows));
  Points corners(3, 3 * faces.size());
  Eigen::AlignedBox2d box;
  double area = 0;
  for (size_t f = 0; f < faces.size(); ++f) {
    const Eigen::Matrix3d own = corners.middleCols<3>(3 * f) = projected(Eigen::all, faces[f]);
    if (!own.allFinite() || own.row(2).minCoeff() <= 0) continue;
    for (const auto corner : own.colwise()) box.extend(corner.head<2>());
    area += std::abs(AreaNormal(faces[f], projected).z()) / 2;
  }
  box = box.intersection(image);
  if (box.isEmpty()) return std::nullopt;
  const int scale = std::max(1, cvRound(std::sqrt(std::min(area, box.volume())) / kJudgedSide));
  // Cells keep their places in the frame, so that a still surface does not flicker.
  const int cell = scale * LightFit::kCellSide;
  const int margin = scale == 1 ? 3 : 2;
  const cv::Rect window(cell * cv::Point(cvFloor(box.min().x() / cell) - margin,
                                         cvFloor(box.min().y() / cell) - margin),
                        cell * cv::Point(cvCeil(box.max().x() / cell) + margin,
                                         cvCeil(box.max().y() / cell) + margin));
  const cv::Rect filmed = window & cv::Rect({}, frame.size());
  cv::Mat3b seen;
  cv::copyMakeBorder(frame(filmed), seen, filmed.y - window.y, window.br().y - filmed.br().y,
                     filmed.x - window.x, window.br().x - filmed.br().x,
                     cv::BORDER_REPLICATE | cv::BORDER_ISOLATED);
  corners.colwise() -= Eigen::Vector3d(window.x, window.y, 0);
  SurfaceSighting sighting{window, scale, seen, FaceMap(window.size(), std::move(corners))};
  const cv::Mat3b small_seen = ShrunkBy(scale, seen);
  ChooseFacingSide(surface, small_seen, sighting);
  if (sighting.print.empty()) return std::nullopt;
  JudgeSighting(small_seen, filmed - window.tl(), sighting);
  return sighting;
}

cv::Mat4b SurfaceSighting::Paint(const PrintedMesh& surface, const MipMap& image,
                                 const Eigen::Matrix2Xd& places) const {
  cv::Mat4b painting = map.Paint(image, places, facing);
  for (const Edge& edge : surface.edges) {
    const int face = edge.facets.front();
    const int other = edge.facets.back();
    const bool outline = face == other || facing[face] != facing[other];
    if (!outline || map.Turn(face) == 0) continue;
    const int opposite = CornerOpposite(edge, surface.mesh.faces[face]);
    map.SmoothEdge(3 * face + (opposite + 1) % 3, 3 * face + (opposite + 2) % 3, painting);
  }
  return painting;
}

}  // namespace lamina::cli
