#include "lamina/core/shading/shading.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <optional>

#include "lamina/core/shading/thresholds.h"

namespace lamina {
namespace {

using namespace thresholds::shading;

// In units of the patches' mean brightness.
struct Lighting {
  Eigen::Vector3f light;
  Eigen::Vector3f mean_normal;  // Where the brightness is 1.
  Eigen::Matrix3f covariance;   // The light's.
  float scatter;                // The variance of a patch about the model.
  float gain;
  float side;  // The sign of normal · position where the print shows.
};

Eigen::Vector3f NormalAt(const MeshPoint& point, const SurfaceModel& model,
                         const Positions& vertices) {
  return UnitNormal(model.faces[point.facet], vertices);
}

std::optional<Lighting> EstimateLighting(const SurfaceModel& model, const Positions& vertices,
                                         const PatchMatches& patches, const LightBelief& belief) {
  // Neighbouring patches share their shadows, so they count as no more than these.
  constexpr float kIndependentPatches = 12;
  constexpr float kLightDrift = 5e-4F;  // A variance, of each coordinate from frame to frame.
  Lighting lighting{{}, Eigen::Vector3f::Zero(), {}, 0, patches.gain(), 0};
  Eigen::Matrix4f moments = Eigen::Matrix4f::Zero();
  int count = 0;
  for (size_t i = 0; i < patches.greys.size(); ++i) {
    const Eigen::Vector2f& greys = patches.greys[i];
    if (greys[0] < kDarkestSpot) continue;
    const Observation& patch = patches.observations[i];
    Eigen::Vector4f row;
    row << NormalAt(patch.point, model, vertices), greys[1] / (lighting.gain * greys[0]) - 1;
    moments += row * row.transpose();
    lighting.mean_normal += row.head<3>();
    lighting.scatter += row[3];
    lighting.side += row.head<3>().dot(patch.ray.homogeneous());
    ++count;
  }
  if (count < kLeastPatches) return std::nullopt;
  Eigen::Vector4f mean;
  mean << lighting.mean_normal / count, lighting.scatter / count;
  moments = moments / count - mean * mean.transpose();
  lighting.mean_normal = mean.head<3>();
  lighting.gain *= 1 + mean[3];
  lighting.scatter = moments(3, 3);
  const Eigen::Matrix3f known =
      (belief.covariance + kLightDrift * Eigen::Matrix3f::Identity()).inverse();
  const Eigen::Matrix3f spread = moments.topLeftCorner<3, 3>();
  const Eigen::Vector3f trend = moments.col(3).head<3>();
  for (int round = 0; round < 2; ++round) {
    const float weight = kIndependentPatches / (lighting.scatter + 1e-5F);
    lighting.covariance = (weight * spread + known).inverse();
    lighting.light = lighting.covariance * (weight * trend + known * belief.light);
    lighting.scatter =
        std::max(0.0F, moments(3, 3) - lighting.light.dot(2 * trend - spread * lighting.light));
  }
  return lighting;
}

// Empty unless the frame is even there, too.
std::optional<float> EvenGreyAt(const cv::Mat1b& image, const Eigen::Vector2d& pixel) {
  constexpr int kRadius = 2;
  if (!(pixel.array() >= kRadius &&
        pixel.array() < Eigen::Array2d(image.cols, image.rows) - kRadius - 1)
           .all()) {
    return std::nullopt;
  }
  Eigen::Array<float, 9, 1> greys;
  for (int i = 0; i < greys.size(); ++i) {
    greys[i] = image(cvRound(pixel.y()) + kRadius * (i / 3 - 1),
                     cvRound(pixel.x()) + kRadius * (i % 3 - 1));
  }
  const bool even = greys.maxCoeff() - greys.minCoeff() < 8 + 0.1F * greys.mean();
  return even && greys.maxCoeff() < kBrightestPixel ? std::optional(greys.mean()) : std::nullopt;
}

}  // namespace

ShadingMatches ObserveShading(const SurfaceModel& model, std::span<const BlankSpot> spots,
                              const Positions& vertices, const DepthMap& depths,
                              const PatchMatches& patches, const Camera& camera,
                              const GreyImage& image, const LightBelief& belief) {
  constexpr float kLeastFacing = 0.25F;  // A cosine.
  const std::optional<Lighting> lighting =
      spots.empty() ? std::nullopt : EstimateLighting(model, vertices, patches, belief);
  if (!lighting) return {{}, belief};
  std::vector<Shade> shades;
  for (const auto& [point, template_grey] : spots) {
    const Eigen::Vector3f position = PositionOf(point, model.faces, vertices);
    const Eigen::Vector3f normal = NormalAt(point, model, vertices);
    if (std::copysign(1.0F, lighting->side) * normal.dot(position.normalized()) < kLeastFacing ||
        depths.Hides(position))
      continue;
    const std::optional<float> grey =
        EvenGreyAt(image.pixels, image.FromFull(camera.Project(position.cast<double>())));
    if (!grey) continue;
    const float brightness = *grey / (lighting->gain * template_grey);
    if (brightness > kMostRatio || brightness * kMostRatio < 1) continue;
    const Eigen::Vector3f turn = normal - lighting->mean_normal;
    // The spots share the light's error and their shadows, so both count for more.
    const float variance = kLeastDeviation * kLeastDeviation + 4 * lighting->scatter +
                           4 * turn.dot(lighting->covariance * turn);
    const float weight = 1 / std::sqrt(variance);
    shades.push_back({point, weight * lighting->light,
                      weight * (brightness - 1 + lighting->light.dot(lighting->mean_normal))});
  }
  return {std::move(shades), {lighting->light, lighting->covariance}};
}

}  // namespace lamina
