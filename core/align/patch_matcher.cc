#include "lamina/core/align/patch_matcher.h"

#include <Eigen/LU>

#include "lamina/core/align/patch_alignment.h"
#include "lamina/core/align/thresholds.h"
#include "lamina/core/geometry/tune.h"

namespace lamina {
namespace {

// Whether the patch shows its front, at an angle at which the frame still resolves it.
bool FacesCamera(const Patch& patch, const PatchWarp& warp) {
  const float area = warp.slope.determinant() * (patch.mirrored ? -1 : 1);
  return area > TUNE(aspect, 0.17) * warp.slope.squaredNorm();
}

}  // namespace

void MatchPatches(const SurfaceModel& model, const PatchLevel& level, const Positions& vertices, const DepthMap& depths,
                  const Camera& camera, const GreyImage& image, const MatchSettings& settings,
                  PatchMatches& matches) {
  matches.observations.clear();
  matches.missed.clear();
  matches.greys.clear();
  matches.in_view = 0;
  matches.likeness = 0;
  const size_t count = std::min<size_t>(level.patches.size(), settings.most_patches);
  for (size_t i = 0; i < count + (settings.near_folds ? level.fold_patches.size() : 0); ++i) {
    const Patch& patch = i < count ? level.patches[i * level.patches.size() / count] : level.fold_patches[i - count];
    const Eigen::Vector3f center = PositionOf(patch.anchors[0], model.faces, vertices);
    if (!(center.z() > 0) || depths.Hides(center)) continue;

    // Within a patch, the lens is as good as linear.
    const Eigen::Vector2f ray = center.head<2>() / center.z();
    const Eigen::Matrix2f pixels_per_ray =
        camera.PixelJacobian(ray.cast<double>()).cast<float>() / image.reduction;
    std::array<Eigen::Vector2f, 5> pixels;
    pixels[0] = image.FromFull(camera.PixelFromNormalized(ray.cast<double>())).cast<float>();
    std::array<Eigen::Vector3f, 5> positions = {center};
    bool hidden = false;
    for (size_t k = 1; k < pixels.size(); ++k) {
      const Eigen::Vector3f position = positions[k] = PositionOf(patch.anchors[k], model.faces, vertices);
      hidden = hidden || (TUNE(hideall, 1) && depths.Hides(position));
      pixels[k] = pixels[0] + pixels_per_ray * (position.head<2>() / position.z() - ray);
    }
    const float sag = std::sqrt((positions[1] + positions[2] - 2 * center).squaredNorm() + (positions[3] + positions[4] - 2 * center).squaredNorm());
    const float turn = sag / (kPatchRadius * level.spacing);
    if (i >= count && turn < TUNE(foldk, 3) * kPatchRadius * level.spacing) continue;
    if (hidden || turn > TUNE(maxturn, 9)) continue;
    const PatchWarp warp = PatchWarp::Through(pixels);
    if (!FacesCamera(patch, warp) || !warp.FitsIn(image.pixels)) continue;

    ++matches.in_view;
    std::optional<PatchTexture> streaked;
    if (settings.exposure > 0) {
      const Eigen::Vector2f streak = settings.exposure * warp.slope.inverse() * pixels_per_ray *
                                     ((*settings.motion)(Eigen::all, model.faces[patch.anchors[0].facet]) * patch.anchors[0].barycentric);
      if (streak.squaredNorm() > 1) streaked = StreakedTexture(patch.surround, streak);
    }
    const PatchTexture& texture = streaked ? *streaked : patch.texture;
    if (const auto aligned = AlignPatch(image.pixels, texture, warp, settings.precision)) {
      matches.greys.emplace_back(patch.grey, aligned->grey);
      matches.likeness += aligned->likeness;
      matches.observations.push_back(
          {patch.anchors[0],
           ray + pixels_per_ray.inverse() * (aligned->center - warp.center),
           pixels_per_ray.transpose() * aligned->information * pixels_per_ray});
      Eigen::Matrix2f& information = matches.observations.back().information;
      const float error = TUNE(sagerr, 0.3) * sag / center.z();
      information = (Eigen::Matrix2f::Identity() + error * error * information).inverse() * information;
    } else {
      matches.missed.push_back(patch.anchors[0]);
    }
  }
}

}  // namespace lamina
