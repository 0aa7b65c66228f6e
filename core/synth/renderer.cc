#include "lamina/core/synth/renderer.h"

#include <Eigen/Geometry>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <limits>
#include <opencv2/imgproc.hpp>
#include <utility>

namespace lamina::synth {
namespace {

// Inverting a lens is slow, so it is done on a grid and interpolated.
cv::Mat2f PixelRays(const Camera& camera) {
  const int step = camera.Distorts() ? std::max(2, camera.width / 160) : 64;
  cv::Mat2f grid(camera.height / step + 2, camera.width / step + 2);
  for (int y = 0; y < grid.rows; ++y) {
    for (int x = 0; x < grid.cols; ++x) {
      const Eigen::Vector2d ray =
          camera.NormalizedFromPixel(Eigen::Vector2d(x * step, y * step))
              .value_or(Eigen::Vector2d::Constant(std::numeric_limits<double>::quiet_NaN()));
      grid(y, x) = cv::Vec2d(ray.x(), ray.y());
    }
  }
  cv::Mat2f rays(camera.height + 1, camera.width + 1);
  for (int y = 0; y < rays.rows; ++y) {
    const float down = static_cast<float>(y % step) / step;
    for (int cell = 0; cell * step < rays.cols; ++cell) {
      const cv::Vec2f* above = &grid(y / step, cell);
      const cv::Vec2f* below = &grid(y / step + 1, cell);
      const cv::Vec2f left = above[0] * (1 - down) + below[0] * down;
      const cv::Vec2f slope = (above[1] * (1 - down) + below[1] * down - left) / step;
      for (int i = 0; i < std::min(step, rays.cols - cell * step); ++i) {
        rays(y, cell * step + i) = left + slope * i;
      }
    }
  }
  return rays;
}

// (x, y) runs from (0, 0) at the top-left corner to (1, 1).
Eigen::Array3f SampleTexture(const cv::Mat3b& texture, float x, float y) {
  x = std::clamp(x * texture.cols - 0.5F, 0.0F, texture.cols - 1.001F);
  y = std::clamp(y * texture.rows - 0.5F, 0.0F, texture.rows - 1.001F);
  const int left = static_cast<int>(x);
  const int top = static_cast<int>(y);
  const float right = x - left;
  const uint8_t* above = texture(top, left).val;
  const uint8_t* below = texture(top + 1, left).val;
  Eigen::Array3f colour;
  for (int c = 0; c < 3; ++c) {
    const float upper = above[c] + right * (above[c + 3] - above[c]);
    const float lower = below[c] + right * (below[c + 3] - below[c]);
    colour[c] = upper + (y - top) * (lower - upper);
  }
  return colour;
}

}  // namespace

struct Renderer::Sample {
  Eigen::Array3f colour = Eigen::Array3f::Zero();
  float inverse_depth = 0;
};

Renderer::Renderer(Shape shape, const cv::Mat& texture, Camera camera)
    : shape_(std::move(shape)), camera_(std::move(camera)), rays_(PixelRays(camera_)) {
  mipmaps_.emplace_back(texture.clone());
  while (std::min(mipmaps_.back().rows, mipmaps_.back().cols) >= 16) {
    cv::Mat3b half;
    cv::resize(mipmaps_.back(), half, mipmaps_.back().size() / 2, 0, 0, cv::INTER_AREA);
    mipmaps_.push_back(half);
  }
}

cv::Rect Renderer::Extent(const Face& face, const Points& vertices) const {
  // A lens bends the edges, so they are followed in steps.
  const int steps = camera_.Distorts() ? 4 : 1;
  Eigen::AlignedBox2d box;
  for (int corner = 0; corner < 3; ++corner) {
    const Eigen::Vector3d from = vertices.col(face[corner]);
    const Eigen::Vector3d to = vertices.col(face[(corner + 1) % 3]);
    if (!(from.z() > 0 && to.z() > 0)) return {};
    for (int i = 0; i < steps; ++i) box.extend(camera_.Project(from + (to - from) * i / steps));
  }
  const auto clip = [](double value, int size) {
    return cvFloor(std::clamp(value, 0.0, 1.0 * size));
  };
  return {
      cv::Point(clip(box.min().x() - 1, camera_.width), clip(box.min().y() - 1, camera_.height)),
      cv::Point(clip(box.max().x() + 3, camera_.width), clip(box.max().y() + 3, camera_.height))};
}

void Renderer::Rasterize(int facet, const Points& vertices, const Eigen::Vector3f& brightness,
                         const cv::Vec2f& offset, const cv::Rect& window,
                         std::vector<Sample>& samples) const {
  const Face& face = shape_.mesh.faces[facet];
  const cv::Rect box = Extent(face, vertices) & window;
  if (box.empty()) return;
  Eigen::Matrix3d corners;
  for (int k = 0; k < 3; ++k) corners.col(k) = vertices.col(face[k]);
  const double volume = corners.determinant();
  const bool front = volume < 0;
  if (volume == 0 || (!front && shape_.closed)) return;
  // A ray's weights are its barycentric coordinates over its depth.
  const Eigen::Matrix3f weights_from_ray = corners.inverse().cast<float>();
  Eigen::Matrix3f attributes;
  attributes << shape_.corner_uvs.middleCols<3>(3 * facet).cast<float>(), brightness.transpose();

  Eigen::Matrix3f uvs = attributes;
  uvs.row(2).setOnes();
  const double pixels = std::abs(volume) / corners.row(2).prod() * camera_.fx * camera_.fy;
  const double texels = std::abs(uvs.determinant()) * mipmaps_[0].total();
  const int level = static_cast<int>(std::log2(std::max(1.0, texels / pixels)) / 2);
  const cv::Mat3b& texture = mipmaps_[std::min<size_t>(level, mipmaps_.size() - 1)];

  for (int y = box.y; y < box.br().y; ++y) {
    const cv::Vec2f* rays = rays_[y];
    const cv::Vec2f* rays_below = rays_[y + 1];
    Sample* row = samples.data() + (y - window.y) * window.width;
    for (int x = box.x; x < box.br().x; ++x) {
      const cv::Vec2f ray =
          rays[x] + (rays[x + 1] - rays[x]) * offset[0] + (rays_below[x] - rays[x]) * offset[1];
      const Eigen::Vector3f weights = weights_from_ray * Eigen::Vector3f(ray[0], ray[1], 1);
      const float inverse_depth = weights.sum();
      Sample& sample = row[x - window.x];
      // The slack keeps rounding from opening cracks between facets.
      if (!(weights.minCoeff() >= -1e-4F * inverse_depth && inverse_depth > sample.inverse_depth)) {
        continue;
      }
      const Eigen::Vector3f at = attributes * weights / inverse_depth;
      sample.inverse_depth = inverse_depth;
      sample.colour = at.z() * (front ? SampleTexture(texture, at.x(), 1 - at.y())
                                      : Eigen::Array3f(215, 220, 222));
    }
  }
}

void Renderer::Draw(const Points& open, const Points& close, const Light& light,
                    cv::Mat& image) const {
  const std::vector<Face>& faces = shape_.mesh.faces;
  cv::Rect window;
  for (const Face& face : faces) window |= Extent(face, open) | Extent(face, close);
  if (window.empty()) return;
  const Eigen::VectorXf brightness =
      (1 - light.shading +
       light.shading * (VertexNormals(faces, open).transpose() * light.direction).array().abs())
          .cast<float>();

  // Each pass samples another spot of the pixel and another moment. The spots form a lattice that
  // is centred on the pixel.
  const bool moves = open != close;
  const int passes = moves ? 8 : 4;
  std::vector<Sample> samples(window.area());
  std::vector<Eigen::Array4f> sums(window.area(), Eigen::Array4f::Zero());
  constexpr std::array<int, 8> kRowOfPass = {2, 5, 0, 7, 3, 6, 1, 4};
  constexpr std::array<int, 4> kRowOfStillPass = {1, 3, 0, 2};
  for (int pass = 0; pass < passes; ++pass) {
    const auto centred = [&](int index) { return (index + 0.5F) / passes - 0.5F; };
    const cv::Vec2f offset(centred(pass),
                           centred(moves ? kRowOfPass[pass] : kRowOfStillPass[pass]));
    const Points vertices = open + (close - open) * (0.5 + centred((3 * pass + 2) % passes));
    for (int facet = 0; facet < std::ssize(faces); ++facet) {
      const auto [a, b, c] = faces[facet];
      Rasterize(facet, vertices, {brightness[a], brightness[b], brightness[c]}, offset, window,
                samples);
    }
    for (size_t i = 0; i < samples.size(); ++i) {
      if (samples[i].inverse_depth == 0) continue;
      const Eigen::Array3f colour = std::exchange(samples[i], {}).colour;
      sums[i] += Eigen::Array4f(colour[0], colour[1], colour[2], 1);
    }
  }

  const Eigen::Array4f* sum = sums.data();
  for (cv::Vec3b& pixel : cv::Mat3b(image(window))) {
    const Eigen::Array4f mean = *sum++ / passes;
    for (int c = 0; c < 3; ++c) {
      pixel[c] = cv::saturate_cast<uint8_t>(mean[c] + (1 - mean[3]) * pixel[c]);
    }
  }
}

}  // namespace lamina::synth
