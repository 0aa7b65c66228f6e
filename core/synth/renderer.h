// Draws a textured mesh through any lens: z-buffered, perspective-correct and anti-aliased.
#pragma once

#include <Eigen/Core>
#include <opencv2/core.hpp>
#include <vector>

#include "lamina/core/geometry/camera.h"
#include "lamina/core/synth/shapes.h"

namespace lamina::synth {

// Brightness is the texture's times 1 - shading + shading · |normal · direction|.
struct Light {
  Eigen::Vector3d direction = Eigen::Vector3d::UnitZ();
  double shading = 0;
};

// Immutable and thread-safe.
class Renderer {
 public:
  // `texture` is 8-bit BGR; the surface's back is blank paper. The camera must have a size.
  Renderer(Shape shape, const cv::Mat& texture, Camera camera);

  // Draws over `image`, which is 8-bit BGR and of the camera's size. The surface moves from `open`
  // to `close` while the shutter is open.
  void Draw(const Points& open, const Points& close, const Light& light, cv::Mat& image) const;

 private:
  struct Sample;
  cv::Rect Extent(const Face& face, const Points& vertices) const;
  void Rasterize(int facet, const Points& vertices, const Eigen::Vector3f& brightness,
                 const cv::Vec2f& offset, const cv::Rect& window,
                 std::vector<Sample>& samples) const;

  Shape shape_;
  Camera camera_;
  std::vector<cv::Mat3b> mipmaps_;
  cv::Mat2f rays_;  // Normalised coordinates of each pixel, with one more row and column.
};

}  // namespace lamina::synth
