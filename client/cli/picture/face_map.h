// Draws images on triangles. Unlike Raster, it keeps so little for a pixel that it suits whole
// frames of a video.
#pragma once

#include <opencv2/core.hpp>
#include <vector>

#include "lamina/client/cli/picture/mip_map.h"
#include "lamina/core/geometry/mesh.h"

namespace lamina::cli {

class FaceMap {
 public:
  // Column 3f + k of `corners` holds the pixel and the depth of corner k of face f. A face with a
  // depth <= 0 is left out.
  FaceMap(cv::Size size, Points corners);

  const Points& corners() const { return corners_; }
  // The nearest face at each pixel, or -1.
  const cv::Mat1i& faces() const { return faces_; }
  // One over its depth, or 0.
  const cv::Mat1f& nearness() const { return nearness_; }
  // 1 if the face runs clockwise in the image, -1 if anticlockwise, and 0 if it was left out.
  int Turn(int face) const { return turns_[face]; }

  // `places` has each corner's place in `image`. Faces that are not `painted` are transparent.
  cv::Mat4b Paint(const MipMap& image, const Eigen::Matrix2Xd& places,
                  const std::vector<bool>& painted) const;

  // Antialiases a painting where the edge between two corners is in view.
  void SmoothEdge(int from, int to, cv::Mat4b& painting) const;

  // Takes (x, y, 1) to the weights of a face's corners, each over its depth.
  Eigen::Matrix3d WeightsOf(int face) const;

 private:
  void Fill(int face);

  Points corners_;
  std::vector<int> turns_;
  cv::Mat1i faces_;
  cv::Mat1f nearness_;
};

// Corners for a FaceMap of `size` that shows the image which `places` address.
Points CornersInImage(const Eigen::Matrix2Xd& places, cv::Size size);

}  // namespace lamina::cli
