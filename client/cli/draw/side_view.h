// A surface seen from beside the camera, coloured by depth, above a floor.
#pragma once

#include <Eigen/Core>
#include <opencv2/core.hpp>
#include <vector>

#include "lamina/client/cli/draw/raster.h"
#include "lamina/client/cli/draw/unseen.h"
#include "lamina/core/solve/solve_options.h"

namespace lamina::cli {

// The view follows the surface at a fixed distance and angle.
class SideView {
 public:
  SideView(const Mesh& rest, std::vector<Obstacle> obstacles);

  // `vertices` are in the camera frame; none gives an empty stage. `marked` get a dot.
  // `unseen` has a flag for each vertex, or is empty.
  cv::Mat3b Draw(const Points& vertices, const std::vector<int>& marked, const cv::Vec3f& paint,
                 const std::vector<bool>& unseen = {}) const;

  // Of the rest shape.
  double radius() const { return radius_; }

 private:
  // The middle of the vertices that faces use.
  Eigen::Vector3d Centre(const Points& vertices) const;
  // These take and give coordinates relative to the surface's centre.
  Points Project(const Points& points) const;
  Eigen::Vector3d Ray(int x, int y) const;

  void DrawStage();
  void DrawShadow(const Points& points, cv::Mat3b& panel) const;
  void DrawSurface(const Raster& raster, const Points& points, const UnseenPixels& unseen,
                   cv::Mat3b& panel) const;
  void DrawObstacles(const Raster& raster, const Eigen::Vector3d& centre, cv::Mat3b& panel) const;

  std::vector<Face> faces_;
  std::vector<Obstacle> obstacles_;
  double radius_ = 0;
  Eigen::Matrix3d view_from_camera_;
  Eigen::Vector3d eye_;
  cv::Mat3b stage_;
};

}  // namespace lamina::cli
