#include "lamina/client/cli/draw/side_view.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <opencv2/imgproc.hpp>
#include <optional>

#include "lamina/client/cli/draw/drawing.h"

namespace lamina::cli {
namespace {

constexpr int kSideWidth = 580;
constexpr double kSideFocal = 1000;
constexpr double kYaw = 50 * std::numbers::pi / 180;
constexpr double kPitch = 19 * std::numbers::pi / 180;
// In radii of the rest shape.
constexpr double kEyeDistance = 4.3;
constexpr double kFloorBelow = 0.85;
// The surface stands a little above the middle, to leave room for its shadow.
const Eigen::Vector2d kSideCentre(kSideWidth / 2.0, 0.44 * kPanelHeight);

struct RayHit {
  double along;  // In lengths of the ray's direction.
  Eigen::Vector3d normal;
};

// A sphere, or a cylinder if `axis` is a unit vector.
std::optional<RayHit> HitRound(Eigen::Vector3d origin, Eigen::Vector3d direction,
                               const Eigen::Vector3d& axis, double radius) {
  origin -= axis * axis.dot(origin);
  direction -= axis * axis.dot(direction);
  const double a = direction.squaredNorm();
  const double b = origin.dot(direction);
  const double discriminant = b * b - a * (origin.squaredNorm() - radius * radius);
  if (!(discriminant > 0)) return std::nullopt;
  const double along = (-b - std::sqrt(discriminant)) / a;
  return RayHit{along, (origin + along * direction) / radius};
}

std::optional<RayHit> HitObstacle(const Obstacle& obstacle, const Eigen::Vector3d& origin,
                                  const Eigen::Vector3d& direction) {
  if (const auto* plane = std::get_if<PlaneObstacle>(&obstacle)) {
    return RayHit{(plane->point - origin).dot(plane->normal) / direction.dot(plane->normal),
                  plane->normal.normalized()};
  }
  if (const auto* sphere = std::get_if<SphereObstacle>(&obstacle)) {
    return HitRound(origin - sphere->center, direction, Eigen::Vector3d::Zero(), sphere->radius);
  }
  const auto& cylinder = std::get<CylinderObstacle>(obstacle);
  return HitRound(origin - cylinder.point, direction, cylinder.axis.normalized(), cylinder.radius);
}

// The cosine of the angle to the light. `normal` is a unit vector in the view's frame.
float Facing(const Eigen::Vector3d& normal) {
  static const Eigen::Vector3d kLight = Eigen::Vector3d(-0.45, -0.45, -0.77).normalized();
  return static_cast<float>(normal.dot(kLight));
}

// Both sides are lit alike.
float Brightness(float facing) { return 0.45F + 0.6F * std::abs(facing); }

// From warm at -1, which is near the camera, to cool at 1.
cv::Vec3f DepthColour(float depth) {
  static const std::array<cv::Vec3f, 5> kRamp = {
      {{130, 225, 255}, {95, 150, 255}, {150, 105, 225}, {235, 125, 110}, {245, 205, 80}}};
  const float place = 2 * (std::clamp(depth, -1.0F, 0.999F) + 1);
  const int below = static_cast<int>(place);
  return kRamp[below] + (kRamp[below + 1] - kRamp[below]) * (place - static_cast<float>(below));
}

}  // namespace

SideView::SideView(const Mesh& rest, std::vector<Obstacle> obstacles)
    : faces_(rest.faces), obstacles_(std::move(obstacles)) {
  const Eigen::Vector3d centre = Centre(rest.vertices);
  for (const Face& face : faces_) {
    for (const int vertex : face) {
      radius_ = std::max(radius_, (rest.vertices.col(vertex) - centre).norm());
    }
  }
  // A ball fills its radius in every direction, unlike a sheet, and needs room for the obstacle.
  if (!obstacles_.empty()) radius_ *= 1.5;
  view_from_camera_ = Eigen::AngleAxisd(kPitch, Eigen::Vector3d::UnitX()) *
                      Eigen::AngleAxisd(kYaw, Eigen::Vector3d::UnitY());
  eye_ = -kEyeDistance * radius_ * view_from_camera_.row(2);
  DrawStage();
}

Eigen::Vector3d SideView::Centre(const Points& vertices) const {
  Eigen::AlignedBox3d box;
  for (const Face& face : faces_) {
    for (const int vertex : face) box.extend(vertices.col(vertex));
  }
  return box.center();
}

Points SideView::Project(const Points& points) const {
  Points projected = view_from_camera_ * (points.colwise() - eye_);
  for (auto point : projected.colwise()) {
    point.head<2>() = kSideCentre + point.head<2>() * (kSideFocal / point.z());
  }
  return projected;
}

Eigen::Vector3d SideView::Ray(int x, int y) const {
  const Eigen::Vector2d normalized = (Eigen::Vector2d(x, y) - kSideCentre) / kSideFocal;
  return view_from_camera_.transpose() * Eigen::Vector3d(normalized.x(), normalized.y(), 1);
}

void SideView::DrawStage() {
  constexpr double kCell = 0.25;
  stage_ = cv::Mat3b(kPanelHeight, kSideWidth, colour::kBackground);
  for (int y = 0; y < stage_.rows; ++y) {
    for (int x = 0; x < stage_.cols; ++x) {
      const double glow = std::exp(-(Eigen::Vector2d(x, y) - kSideCentre).squaredNorm() / 1e5);
      Blend(stage_(y, x), {74, 58, 46}, static_cast<float>(0.7 * glow));
      const Eigen::Vector3d ray = Ray(x, y);
      if (ray.y() <= 0) continue;
      const Eigen::Vector3d floor =
          eye_ / radius_ + ray * (kFloorBelow - eye_.y() / radius_) / ray.y();
      const double fade = std::exp(-std::pow(std::hypot(floor.x(), floor.z()) / 1.25, 4));
      const double to_line = std::min(std::abs(std::remainder(floor.x(), kCell)),
                                      std::abs(std::remainder(floor.z(), kCell)));
      const double line = std::clamp(0.9 - to_line / 0.007, 0.0, 1.0);
      Blend(stage_(y, x), {150, 125, 105}, static_cast<float>(fade * (0.22 + 0.3 * line)));
    }
  }
  // An arrow on the floor shows which way the camera looks.
  Points arrow(3, 2);
  arrow << 0, 0, kFloorBelow, kFloorBelow, -1.0, -0.62;
  const Points ends = Project(radius_ * arrow);
  const cv::Point tail(cvRound(ends(0, 0)), cvRound(ends(1, 0)));
  cv::arrowedLine(stage_, tail, {cvRound(ends(0, 1)), cvRound(ends(1, 1))},
                  cv::Scalar(colour::kFaint), 1, cv::LINE_AA, 0, 0.16);
  DrawLabel("camera", tail + cv::Point(-28, 20), colour::kFaint, stage_);
}

cv::Mat3b SideView::Draw(const Points& vertices, const std::vector<int>& marked,
                         const cv::Vec3f& paint, const std::vector<bool>& unseen) const {
  if (vertices.size() == 0) return stage_.clone();
  const Eigen::Vector3d centre = Centre(vertices);
  const Points points = vertices.colwise() - centre;
  const Points projected = Project(points);
  const Raster raster(stage_.size(), faces_, projected);
  cv::Mat3b panel = stage_.clone();
  DrawShadow(points, panel);
  DrawSurface(raster, points, UnseenPixels(raster, faces_, unseen), panel);
  DrawObstacles(raster, centre, panel);
  DrawMarks(raster, projected, marked, paint, 0.06 * radius_, panel);
  return panel;
}

void SideView::DrawShadow(const Points& points, cv::Mat3b& panel) const {
  constexpr int kShrink = 4;
  Points flat = points;
  // The light comes from above the camera, so that an upright sheet casts more than a line.
  flat.row(2).array() += 0.45 * (0.4 * radius_ - points.row(1).array());
  flat.row(1).setConstant(kFloorBelow * radius_);
  Points projected = Project(flat);
  projected.topRows<2>() /= kShrink;
  const Raster raster(panel.size() / kShrink, faces_, projected);
  if (raster.bounds().empty()) return;
  constexpr int kBlurReach = 6;
  const cv::Rect box = (raster.bounds() - cv::Point(kBlurReach, kBlurReach) +
                        cv::Size(2 * kBlurReach, 2 * kBlurReach)) &
                       cv::Rect({}, panel.size() / kShrink);
  cv::Mat1f shade(box.size());
  for (int y = 0; y < shade.rows; ++y) {
    for (int x = 0; x < shade.cols; ++x) {
      shade(y, x) = raster.at(box.x + x, box.y + y).face < 0 ? 1 : 0.45F;
    }
  }
  cv::GaussianBlur(shade, shade, {}, 1.5);
  cv::Mat3b floor = panel(cv::Rect(box.tl() * kShrink, box.size() * kShrink));
  cv::resize(shade, shade, floor.size());
  for (int y = 0; y < floor.rows; ++y) {
    for (int x = 0; x < floor.cols; ++x) {
      if (shade(y, x) < 0.999F) floor(y, x) *= shade(y, x);
    }
  }
}

void SideView::DrawSurface(const Raster& raster, const Points& points, const UnseenPixels& unseen,
                           cv::Mat3b& panel) const {
  const Points normals = view_from_camera_ * VertexNormals(faces_, points);
  std::vector<Eigen::Vector3f> depths(faces_.size());
  std::vector<Eigen::Vector3f> facings(faces_.size());
  for (size_t f = 0; f < faces_.size(); ++f) {
    for (int k = 0; k < 3; ++k) {
      depths[f][k] = static_cast<float>(points(2, faces_[f][k]) / (0.5 * radius_));
      facings[f][k] = Facing(normals.col(faces_[f][k]));
    }
  }
  const cv::Rect& box = raster.bounds();
  for (int y = box.y; y < box.br().y; ++y) {
    for (int x = box.x; x < box.br().x; ++x) {
      const Fragment& fragment = raster.at(x, y);
      if (fragment.face < 0) continue;
      const bool seen = !unseen.Contains(x, y);
      const float depth = depths[fragment.face].dot(fragment.barycentric);
      // Grey, since the stripes would be lost among the colours of depth.
      const cv::Vec3f paint = seen ? DepthColour(depth) : cv::Vec3f(165, 180, 165);
      panel(y, x) = paint * Brightness(facings[fragment.face].dot(fragment.barycentric));
      if (!seen) ShadeAsUnseen(x, y, panel);
      if (fragment.wire > 0) Blend(panel(y, x), colour::kBackground, 0.6F * fragment.wire);
    }
  }
}

void SideView::DrawObstacles(const Raster& raster, const Eigen::Vector3d& centre,
                             cv::Mat3b& panel) const {
  for (const Obstacle& obstacle : obstacles_) {
    for (int y = 0; y < panel.rows; ++y) {
      for (int x = 0; x < panel.cols; ++x) {
        const Eigen::Vector3d ray = Ray(x, y);
        const std::optional<RayHit> hit = HitObstacle(obstacle, centre + eye_, ray);
        if (!hit || !(hit->along > 0 && hit->along < raster.at(x, y).depth)) continue;
        // It may have no end, so it fades with distance; it is drawn as glass.
        const double away = (eye_ + hit->along * ray).squaredNorm() / (radius_ * radius_);
        const double grazing = 1 - std::abs(hit->normal.dot(ray.normalized()));
        const double opacity = (0.16 + 0.6 * std::pow(grazing, 3)) * std::exp(-away * away / 40);
        Blend(panel(y, x),
              cv::Vec3f(190, 180, 172) * Brightness(Facing(view_from_camera_ * hit->normal)),
              static_cast<float>(opacity));
      }
    }
  }
}

}  // namespace lamina::cli
