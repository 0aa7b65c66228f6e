#include "lamina/client/cli/run/camera_summary.h"

#include <absl/strings/str_cat.h>
#include <absl/strings/str_format.h>

#include <array>
#include <cmath>
#include <numbers>

namespace lamina::cli {
namespace {

constexpr double kDegreesARadian = 180 / std::numbers::pi;

double DegreesAcross(double focal_px, const Camera& camera) {
  return 2 * kDegreesARadian * std::atan(LikelySize(camera).x() / (2 * focal_px));
}

std::string FocalInWords(double focal_px, const Camera& camera) {
  return absl::StrFormat("%.0f px (%.1f° across)", focal_px, DegreesAcross(focal_px, camera));
}

// Empty if no common one explains it. `fitting_px` may be 0.
std::string LikelySlip(const CameraArguments& given, const Camera& camera, double fitting_px) {
  constexpr double kLongestLensMm = 300;
  constexpr double kAlike = 0.08;
  const Eigen::Array2d size = LikelySize(camera);
  if (given.fov_degrees.value_or(INFINITY) < std::numbers::pi) {
    return absl::StrFormat(" --fov is in degrees: if that was radians, give %.1f.",
                           given.fov_degrees.value_or(0) * kDegreesARadian);
  }
  if (!given.fov_degrees) {
    const bool far_too_short = IsImplausible(camera) || 2.5 * camera.fx < fitting_px;
    if (!far_too_short || camera.fx > kLongestLensMm) return "";
    return " A focal length is in pixels, and this one looks like millimetres.";
  }
  const std::array<std::pair<double, const char*>, 2> spans = {
      {{size.y(),
        size.y() > size.x() ? "the landscape one, for a portrait video" : "the vertical one"},
       {size.matrix().norm(), "the diagonal one"}}};
  std::string slip;
  double least = kAlike;
  for (const auto& [span, name] : spans) {
    const double miss = std::abs(fitting_px / (camera.fx * span / size.x()) - 1);
    if (miss >= least) continue;
    least = miss;
    slip = absl::StrCat(" --fov spans the image's width, and this looks like ", name, ".");
  }
  return slip;
}

const char* ReasonFor(FocalDoubt doubt) {
  switch (doubt) {
    case FocalDoubt::kFacesCamera:
      return "the surface is flat and faces the camera. Tilt or bend it";
    case FocalDoubt::kLittlePerspective:
      return "the surface is far for its size, as through a long lens. Film it from nearer";
    case FocalDoubt::kStretches:
      return "a surface that stretches fits any. Estimate it on a printed sheet first";
    default:
      return "the surface was seen in too few poses. Move and bend it more";
  }
}

std::string AspectWarning(const CameraEstimate& estimate) {
  int axis = 0;
  const bool along_axis = estimate.aspect_direction.cwiseAbs().maxCoeff(&axis) > 0.95;
  const Eigen::Vector3d& direction = estimate.aspect_direction;
  return absl::StrFormat(
      "the template's aspect looks wrong: the surface is %.1f%% longer along %s than the template "
      "has it. Check its width and height",
      100 * (estimate.fitting_aspect - 1),
      along_axis
          ? std::string(1, "xyz"[axis])
          : absl::StrFormat("(%.2f, %.2f, %.2f)", direction.x(), direction.y(), direction.z()));
}

}  // namespace

std::string DescribeEstimate(const CameraEstimate& estimate, const CameraOptions& asked) {
  const Camera& camera = estimate.camera;
  std::string text;
  if (estimate.focal_deviation_px > 0) {
    text = absl::StrFormat("The focal length was estimated as %s, to within %.1f%%.\n",
                           FocalInWords(camera.fx, camera),
                           100 * estimate.focal_deviation_px / camera.fx);
  }
  if (const Eigen::Vector2d& seconds = estimate.readout_seconds;
      !asked.readout_seconds && !seconds.isZero(0)) {
    absl::StrAppendFormat(&text,
                          "A rolling shutter was found, and allowed for: --readout %.2g,%.2g\n",
                          seconds.x(), seconds.y());
  }
  return text;
}

bool IsImplausible(const Camera& camera) {
  const double degrees = DegreesAcross(camera.fx, camera);
  return camera.lens != LensModel::kFisheye && (degrees < std::numbers::pi || degrees > 150);
}

std::vector<std::string> CameraWarnings(const CameraEstimate& estimate,
                                        const CameraArguments& given, const CameraOptions& asked) {
  const Camera& camera = estimate.camera;
  const bool estimated = estimate.focal_deviation_px > 0;
  std::vector<std::string> warnings;
  if (const double fitting = estimate.fitting_focal_px; fitting > 0) {
    warnings.push_back(absl::StrFormat(
        "the frames fit a focal length of %s, not the given %s, so every depth is about %.2g times "
        "the true one.%s Leave the camera out to have it estimated",
        FocalInWords(fitting, camera), FocalInWords(camera.fx, camera), camera.fx / fitting,
        LikelySlip(given, camera, fitting)));
  } else if (!estimated && IsImplausible(camera)) {
    warnings.push_back(absl::StrCat("a focal length of ", FocalInWords(camera.fx, camera),
                                    " is unusual.", LikelySlip(given, camera, 0)));
  }
  if (estimate.focal_doubt != FocalDoubt::kNone) {
    warnings.push_back(absl::StrFormat(
        "the focal length, and with it every depth, cannot be known to better than %.0f%%: %s, or "
        "give the camera",
        100 * estimate.focal_deviation_px / camera.fx, ReasonFor(estimate.focal_doubt)));
  }
  if (estimate.zoomed) {
    warnings.emplace_back(estimated
                              ? "the camera zoomed. The focal length follows some frames late; "
                                "frames.csv has each frame's, and the camera file the last"
                              : "the camera zoomed, so the given focal length is wrong for a "
                                "part of the frames. Leave it out to have the zoom followed");
  }
  if (estimate.fitting_aspect > 0) warnings.push_back(AspectWarning(estimate));
  if (asked.handedness != Handedness::kAutomatic) return warnings;
  if (estimate.handedness == Handedness::kMirroredFrames) {
    warnings.emplace_back(
        "the frames are mirrored, as by a selfie camera. The meshes are of the scene as it was, as "
        "with --mirrored");
  } else if (estimate.handedness == Handedness::kMirroredPicture) {
    warnings.emplace_back(
        "the frames look mirrored, or else the texture is. The meshes match the frames as they "
        "are; "
        "if those are from a selfie camera, add --mirrored");
  }
  return warnings;
}

}  // namespace lamina::cli
