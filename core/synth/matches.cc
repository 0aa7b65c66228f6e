#include "lamina/core/synth/matches.h"

#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "lamina/core/synth/random.h"

namespace lamina::synth {
namespace {

// The sight line through a point against the facets whose extent in the image could hide it.
class Occluders {
 public:
  Occluders(const std::vector<Face>& faces, const Points& vertices)
      : faces_(faces), vertices_(vertices) {
    for (const Face& face : faces) {
      Eigen::AlignedBox2d& extent = extents_.emplace_back();
      for (const int vertex : face) extent.extend(vertices.col(vertex).hnormalized().eval());
      total_.extend(extent);
    }
    side_ = static_cast<int>(std::sqrt(faces.size()) / 2) + 1;
    bands_.resize(side_);
    for (int facet = 0; facet < std::ssize(faces); ++facet) {
      const int last = Band(extents_[facet].max().y());
      for (int band = Band(extents_[facet].min().y()); band <= last; ++band) {
        bands_[band].push_back(facet);
      }
    }
  }

  bool Shows(const SurfacePoint& point, const Camera& camera) const {
    const Eigen::Vector3d position = PositionOf(point, faces_, vertices_);
    if (position.z() <= 0 || AreaNormal(faces_[point.facet], vertices_).dot(position) >= 0) {
      return false;
    }
    const Eigen::Array2d pixel = camera.Project(position);
    if ((pixel < 0).any() || pixel.x() > camera.width - 1 || pixel.y() > camera.height - 1) {
      return false;
    }
    const Eigen::Vector2d ray = position.hnormalized();
    for (const int facet : bands_[Band(ray.y())]) {
      if (facet == point.facet || !extents_[facet].contains(ray)) continue;
      Eigen::Matrix3d corners;
      for (int k = 0; k < 3; ++k) corners.col(k) = vertices_.col(faces_[facet][k]);
      const Eigen::Vector3d weights = corners.inverse() * position;
      if (weights.minCoeff() > 0 && weights.sum() > 1 + 1e-9) return false;
    }
    return true;
  }

 private:
  int Band(double y) const {
    const double share = (y - total_.min().y()) / total_.sizes().y();
    return share > 0 ? static_cast<int>(std::min(share * side_, side_ - 1.0)) : 0;
  }

  const std::vector<Face>& faces_;
  const Points& vertices_;
  std::vector<Eigen::AlignedBox2d> extents_;
  Eigen::AlignedBox2d total_;
  int side_ = 1;
  std::vector<std::vector<int>> bands_;
};

SurfacePoint DrawSurfacePoint(const std::vector<double>& cumulative_area, Random& random) {
  const auto facet = std::lower_bound(cumulative_area.begin(), cumulative_area.end(),
                                      random.Uniform(0, cumulative_area.back()));
  const double root = std::sqrt(random.Uniform());
  const double split = random.Uniform();
  return {static_cast<int>(facet - cumulative_area.begin()),
          {1 - root, root * split, root * (1 - split)}};
}

Eigen::Vector2d UvOf(const Shape& shape, const SurfacePoint& point) {
  return shape.corner_uvs.middleCols<3>(3 * point.facet) * point.barycentric;
}

std::optional<SurfacePoint> PointAtUv(const Shape& shape, const Eigen::Vector2d& uv) {
  for (int facet = 0; facet < std::ssize(shape.mesh.faces); ++facet) {
    Eigen::Matrix3d corners = Eigen::Matrix3d::Ones();
    corners.topRows<2>() = shape.corner_uvs.middleCols<3>(3 * facet);
    const Eigen::Vector3d weights = corners.inverse() * Eigen::Vector3d(uv.x(), uv.y(), 1);
    if (weights.minCoeff() >= 0) return SurfacePoint{facet, weights};
  }
  return std::nullopt;
}

void Shuffle(Matches& matches, Random& random) {
  for (int i = static_cast<int>(matches.points.size()) - 1; i > 0; --i) {
    const int j = random.Index(i + 1);
    std::swap(matches.points[i], matches.points[j]);
    std::swap(matches.pixels[i], matches.pixels[j]);
    std::vector<bool>::swap(matches.is_inlier[i], matches.is_inlier[j]);
  }
}

}  // namespace

bool IsVisible(const SurfacePoint& point, const std::vector<Face>& faces, const Points& vertices,
               const Camera& camera) {
  return Occluders(faces, vertices).Shows(point, camera);
}

Matches MakeMatches(const Shape& shape, const Points& vertices, const Camera& camera,
                    const MatchOptions& options) {
  Random random(options.seed, 'M');
  const std::vector<Face>& faces = shape.mesh.faces;
  const Occluders occluders(faces, vertices);
  std::vector<double> areas;
  areas.reserve(faces.size());
  for (const Face& face : faces) {
    areas.push_back((areas.empty() ? 0 : areas.back()) +
                    AreaNormal(face, shape.mesh.vertices).norm());
  }

  Matches matches;
  const auto size = [&] { return static_cast<int>(matches.points.size()); };
  const auto add = [&](const SurfacePoint& point, const Eigen::Vector2d& pixel, bool inlier) {
    matches.points.push_back(point);
    matches.pixels.push_back(pixel);
    matches.is_inlier.push_back(inlier);
  };
  const auto observe = [&](const SurfacePoint& point) -> Eigen::Vector2d {
    const Eigen::Vector2d noise{random.Normal(), random.Normal()};
    return camera.Project(PositionOf(point, faces, vertices)) + options.noise_px * noise;
  };
  constexpr int kTriesPerMatch = 200;

  for (int tries = kTriesPerMatch * options.inliers; tries > 0 && size() < options.inliers;
       --tries) {
    const SurfacePoint point = DrawSurfacePoint(areas, random);
    if (options.region.contains(UvOf(shape, point)) && occluders.Shows(point, camera)) {
      add(point, observe(point), true);
    }
  }

  const double share = std::clamp(options.outlier_share, 0.0, 0.999);
  const int outliers = static_cast<int>(std::lround(options.inliers * share / (1 - share)));
  const int coherent = static_cast<int>(std::lround(outliers * options.coherent_share));
  const int total = size() + outliers;
  const int coherent_end = size() + coherent;
  const std::array<Eigen::Vector2d, 3> steps = {{{0.25, 0}, {0, -0.3}, {-0.25, 0.3}}};
  for (int tries = kTriesPerMatch * coherent; tries > 0 && size() < coherent_end; --tries) {
    const SurfacePoint point = DrawSurfacePoint(areas, random);
    const auto twin = PointAtUv(shape, UvOf(shape, point) + steps[size() % steps.size()]);
    if (twin && occluders.Shows(*twin, camera)) add(point, observe(*twin), false);
  }
  while (size() < total) {
    const Eigen::Vector2d pixel{random.Uniform(0, camera.width - 1),
                                random.Uniform(0, camera.height - 1)};
    add(DrawSurfacePoint(areas, random), pixel, false);
  }
  Shuffle(matches, random);
  return matches;
}

}  // namespace lamina::synth
