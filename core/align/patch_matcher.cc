#include "lamina/core/align/patch_matcher.h"

#include <Eigen/LU>
#include <algorithm>

#include "lamina/core/align/patch_alignment.h"
#include "lamina/core/align/thresholds.h"

namespace lamina {
namespace {

// Whether the patch shows its front, at an angle at which the frame still resolves it.
bool FacesCamera(const Patch& patch, const PatchWarp& warp, bool mirrored) {
  const float area = warp.slope.determinant() * (patch.mirrored != mirrored ? -1 : 1);
  return area > thresholds::patch::kLeastAspect * warp.slope.squaredNorm();
}

struct PatchMatcher {
  const SurfaceModel& model;
  const Positions& vertices;
  const DepthMap& depths;
  const Camera& camera;
  const GreyImage& image;
  const MatchSettings& settings;
  float radius;  // Of the level's patches on the surface.

  // Leaves the patch out where the shape's curvature is below `least_curvature`.
  void Match(const Patch& patch, float least_curvature, PatchMatches& matches) const {
    using namespace thresholds::patch;
    std::array<Eigen::Vector3f, 5> anchors;
    for (size_t k = 0; k < anchors.size(); ++k) {
      anchors[k] = PositionOf(patch.anchors[k], model.faces, vertices);
    }
    const Eigen::Vector3f& center = anchors[0];
    const float sag = std::sqrt((anchors[1] + anchors[2] - 2 * center).squaredNorm() +
                                (anchors[3] + anchors[4] - 2 * center).squaredNorm());
    const auto hidden = [&](const Eigen::Vector3f& anchor) {
      return !(anchor.z() > 0) || depths.Hides(anchor);
    };
    if (sag < least_curvature * radius * radius || std::ranges::any_of(anchors, hidden)) return;

    // Within a patch, the lens is as good as linear.
    const Eigen::Vector2f ray = center.head<2>() / center.z();
    const Eigen::Matrix2f pixels_per_ray =
        camera.PixelJacobian(ray.cast<double>()).cast<float>() / image.reduction;
    std::array<Eigen::Vector2f, 5> pixels;
    pixels[0] = image.FromFull(camera.PixelFromNormalized(ray.cast<double>())).cast<float>();
    for (size_t k = 1; k < pixels.size(); ++k) {
      pixels[k] = pixels[0] + pixels_per_ray * (anchors[k].head<2>() / anchors[k].z() - ray);
    }
    const PatchWarp warp = PatchWarp::Through(pixels);
    if (!FacesCamera(patch, warp, settings.mirrored) || !warp.FitsIn(image.pixels)) return;

    ++matches.in_view;
    const MeshPoint& point = patch.anchors[0];
    std::optional<PatchTexture> streaked;
    if (settings.exposure > 0) {
      const Eigen::Vector2f motion =
          (*settings.motion)(Eigen::all, model.faces[point.facet]) * point.barycentric;
      const Eigen::Vector2f streak =
          settings.exposure * warp.slope.inverse() * pixels_per_ray * motion;
      if (streak.squaredNorm() > 1) streaked = StreakedTexture(patch.surround, streak);
    }
    const auto aligned =
        AlignPatch(image.pixels, streaked ? *streaked : patch.texture, warp, settings.precision);
    if (!aligned) return matches.missed.push_back(point);
    matches.likeness += aligned->likeness;
    matches.greys.emplace_back(patch.grey, aligned->grey);
    matches.observations.push_back(
        {point, ray + pixels_per_ray.inverse() * (aligned->center - warp.center),
         pixels_per_ray.transpose() * aligned->information * pixels_per_ray});
    AddError(kErrorPerSag * sag / center.z(), matches.observations.back());
  }
};

}  // namespace

void MatchPatches(const SurfaceModel& model, const PatchLevel& level, const Positions& vertices,
                  const DepthMap& depths, const Camera& camera, const GreyImage& image,
                  const MatchSettings& settings, PatchMatches& matches) {
  matches.observations.clear();
  matches.missed.clear();
  matches.greys.clear();
  matches.in_view = 0;
  matches.likeness = 0;
  const PatchMatcher matcher{
      model, vertices, depths, camera, image, settings, kPatchRadius * level.spacing};
  const size_t count = std::min<size_t>(level.patches.size(), settings.most_patches);
  for (size_t i = 0; i < count; ++i) {
    matcher.Match(level.patches[i * level.patches.size() / count], 0, matches);
  }
  if (!settings.near_folds) return;
  for (const Patch& patch : level.fold_patches) {
    matcher.Match(patch, thresholds::patch::kFoldCurvature, matches);
  }
}

}  // namespace lamina
