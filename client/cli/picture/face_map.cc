#include "lamina/client/cli/picture/face_map.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <optional>

#include "lamina/client/cli/picture/colour.h"

namespace lamina::cli {
namespace {

// The whole numbers from `low` to `high` that are indices below `count`.
cv::Range IndicesBetween(double low, double high, int count) {
  return {cvCeil(std::clamp(low, 0.0, 1.0 * count)),
          cvFloor(std::clamp(high, -1.0, count - 1.0)) + 1};
}

struct FaceBrush {
  Eigen::Matrix3d place_from_pixel;  // Homogeneous.
  MipMap::Sampler sampler;
};

}  // namespace

FaceMap::FaceMap(cv::Size size, Points corners)
    : corners_(std::move(corners)),
      turns_(corners_.cols() / 3, 0),
      faces_(size, -1),
      nearness_(cv::Mat1f::zeros(size)) {
  for (int face = 0; face < std::ssize(turns_); ++face) {
    const auto own = corners_.middleCols<3>(3 * face);
    const Eigen::Vector3d first = own.col(1) - own.col(0);
    const Eigen::Vector3d second = own.col(2) - own.col(0);
    const double area = first.cross(second).z();
    if (!own.allFinite() || own.row(2).minCoeff() <= 0 || std::abs(area) < 1e-9) continue;
    turns_[face] = area > 0 ? 1 : -1;
    Fill(face);
  }
}

Eigen::Matrix3d FaceMap::WeightsOf(int face) const {
  Eigen::Matrix3d rays = corners_.middleCols<3>(3 * face);
  for (auto ray : rays.colwise()) ray.head<2>() *= ray.z();
  return rays.inverse();
}

void FaceMap::Fill(int face) {
  constexpr double kSlack = 1e-6;  // Rounding must not open cracks between faces.
  const auto own = corners_.middleCols<3>(3 * face);
  const Eigen::Vector3d low = own.rowwise().minCoeff().array() - kSlack;
  const Eigen::Vector3d high = own.rowwise().maxCoeff().array() + kSlack;
  const Eigen::Matrix3d weights = WeightsOf(face);
  const Eigen::RowVector3d plane = weights.colwise().sum();
  const cv::Range rows = IndicesBetween(low.y(), high.y(), faces_.rows);
  for (int y = rows.start; y < rows.end; ++y) {
    double left = low.x();
    double right = high.x();
    for (int k = 0; k < 3; ++k) {
      const double slope = weights(k, 0);
      if (std::abs(slope) <= 1e-9 * std::abs(weights(k, 1))) continue;
      const double crossing = -(weights(k, 1) * y + weights(k, 2)) / slope;
      if (slope > 0) left = std::max(left, crossing - kSlack);
      if (slope < 0) right = std::min(right, crossing + kSlack);
    }
    const cv::Range span = IndicesBetween(left, right, faces_.cols);
    int* faces = faces_[y];
    float* nearest = nearness_[y];
    double nearness = plane.dot(Eigen::RowVector3d(span.start, y, 1));
    for (int x = span.start; x < span.end; ++x, nearness += plane.x()) {
      if (nearness <= nearest[x]) continue;
      nearest[x] = static_cast<float>(nearness);
      faces[x] = face;
    }
  }
}

cv::Mat4b FaceMap::Paint(const MipMap& image, const Eigen::Matrix2Xd& places,
                         const std::vector<bool>& painted) const {
  const auto brush_for = [&](int face) {
    Eigen::Matrix3d own = Eigen::Matrix3d::Ones();
    own.topRows<2>() = places.middleCols<3>(3 * face);
    const Eigen::Matrix3d map = own * WeightsOf(face);
    const Eigen::Vector2d centre = corners_.block<2, 3>(0, 3 * face).rowwise().mean();
    const Eigen::Vector3d at = map * Eigen::Vector3d(centre.x(), centre.y(), 1);
    const Eigen::Matrix2d footprint =
        (map.topLeftCorner<2, 2>() - at.head<2>() / at.z() * map.bottomLeftCorner<1, 2>()) / at.z();
    return FaceBrush{map, image.For(footprint)};
  };
  std::vector<std::optional<FaceBrush>> brushes(turns_.size());
  cv::Mat4b painting = cv::Mat4b::zeros(faces_.size());
  const int width = faces_.cols;
  for (int y = 0; y < faces_.rows; ++y) {
    const int* faces = faces_[y];
    cv::Vec4b* pixels = painting[y];
    for (int x = 0; x < width;) {
      const int face = faces[x];
      if (face < 0 || !painted[face]) {
        ++x;
        continue;
      }
      std::optional<FaceBrush>& brush = brushes[face];
      if (!brush) brush = brush_for(face);
      const MipMap::Sampler sampler = brush->sampler;
      const Eigen::Vector3f step = brush->place_from_pixel.col(0).cast<float>();
      Eigen::Vector3f at = (brush->place_from_pixel * Eigen::Vector3d(x, y, 1)).cast<float>();
      for (; x < width && faces[x] == face; ++x, at += step) {
        const float depth = 1 / at.z();
        pixels[x] = sampler.At(at.x() * depth, at.y() * depth);
      }
    }
  }
  return painting;
}

// Of the two pixels on either side of the edge, the one that it cuts gets some of the other.
void FaceMap::SmoothEdge(int from, int to, cv::Mat4b& painting) const {
  constexpr double kSameDepth = 1.01;
  const Eigen::Vector3d a = corners_.col(from);
  const Eigen::Vector3d b = corners_.col(to);
  const int along = std::abs(b.x() - a.x()) >= std::abs(b.y() - a.y()) ? 0 : 1;
  const int across = 1 - along;
  const Eigen::Array2i size(faces_.cols, faces_.rows);
  const cv::Range steps =
      IndicesBetween(std::min(a[along], b[along]), std::max(a[along], b[along]), size[along]);
  for (int step = steps.start; step < steps.end; ++step) {
    const double share = (step - a[along]) / (b[along] - a[along]);
    const double crossing = std::lerp(a[across], b[across], share);
    if (!(crossing >= 0 && crossing < size[across] - 1)) continue;
    const int cut = cvRound(crossing);
    const int other = crossing >= cut ? cut + 1 : cut - 1;
    const cv::Point here = along == 0 ? cv::Point(step, cut) : cv::Point(cut, step);
    const cv::Point there = along == 0 ? cv::Point(step, other) : cv::Point(other, step);
    const double nearness = std::lerp(1 / a.z(), 1 / b.z(), share);
    if (std::min(nearness_(here), nearness_(there)) > kSameDepth * nearness) continue;
    const Bgra own = BgraOf(painting(here));
    const auto cover = static_cast<float>(0.5 - std::abs(crossing - cut));
    Store(own + cover * (BgraOf(painting(there)) - own), painting(here));
  }
}

Points CornersInImage(const Eigen::Matrix2Xd& places, cv::Size size) {
  Points corners = Points::Ones(3, places.cols());
  corners.row(0) = places.row(0).array() * size.width - 0.5;
  corners.row(1) = places.row(1).array() * size.height - 0.5;
  return corners;
}

}  // namespace lamina::cli
