#include "lamina/client/view/page_json.h"

#include <absl/strings/escaping.h>
#include <absl/strings/str_format.h>

#include <nlohmann/json.hpp>
#include <opencv2/imgproc.hpp>

#include "lamina/client/cli/picture/projection.h"
#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/options/options_file.h"
#include "lamina/core/calibrate/thresholds.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::view {
namespace {

using nlohmann::json;

// The page is on this machine, so it has the same byte order.
template <typename Numbers>
std::string Packed(const Numbers& numbers) {
  return absl::Base64Escape({reinterpret_cast<const char*>(numbers.data()),
                             static_cast<size_t>(numbers.size()) * sizeof(*numbers.data())});
}

// Why a mesh should not be trusted, or nothing.
std::string DoubtAbout(const v1::FrameResult& result, const ShownSurface& shown) {
  if (result.has_seen_share() && result.seen_share() < shown.least_seen_share) {
    return absl::StrFormat("Only %.0f%% of the surface is seen. The rest is guessed.",
                           100 * result.seen_share());
  }
  if (result.depth_unknown()) {
    return "The depth is unknown: a surface that stretches could as well be nearer and smaller.";
  }
  const v1::CameraEstimate& estimate = result.camera_estimate();
  if (estimate.focal_deviation_px() >
      thresholds::camera::kDoubtfulDeviation * estimate.camera().fx()) {
    return absl::StrFormat(
        "The focal length, and with it every depth, may be %.0f%% off. Tilting or bending the "
        "surface near the camera settles it.",
        100 * estimate.focal_deviation_px() / estimate.camera().fx());
  }
  return "";
}

const char* VerdictOn(const v1::FrameResult& result, const ShownSurface& shown) {
  if (!Found(result)) return "lost";
  return DoubtAbout(result, shown).empty() ? "tracked" : "doubtful";
}

json MeshJson(const v1::FrameResult& result, const ShownSurface& shown, const Points& vertices) {
  json mesh = {{"vertices", Packed(result.vertices())},
               {"curvature", Packed(shown.measures.Curvature(vertices))}};
  if (shown.has_rest) mesh["strain"] = Packed(shown.measures.Strain(vertices));
  if (result.uncertainty_size() == vertices.cols()) {
    mesh["uncertainty"] = Packed(result.uncertainty());
  }
  if (result.visibility_size() == vertices.cols()) {
    std::vector<float> unseen;
    for (const int vertex : result.visibility()) {
      unseen.push_back(vertex == v1::VISIBILITY_SEEN ? 0 : 1);
    }
    mesh["unseen"] = Packed(unseen);
  }
  return mesh;
}

// No larger than a pane of the page, with the outfit on the surface.
absl::StatusOr<std::string> PictureOf(const cv::Mat& footage, Points projected,
                                      const std::optional<cli::Replacer>& outfit) {
  constexpr double kLongestSide = 1280;
  const double scale = std::min(1.0, kLongestSide / std::max(footage.cols, footage.rows));
  cv::Mat picture = footage;
  if (scale < 1) cv::resize(footage, picture, {}, scale, scale, cv::INTER_AREA);
  if (outfit && projected.size() > 0) {
    projected.topRows<2>() = (projected.topRows<2>().array() + 0.5) * scale - 0.5;
    picture = outfit->Draw(picture, projected);
  }
  LAMINA_ASSIGN_OR_RETURN(const std::string jpeg, formats::EncodeImage(picture, ".jpg"));
  return Packed(jpeg);
}

}  // namespace

json SurfaceJson(const std::string& id, const ShownSurface& shown) {
  const cli::Surface& surface = shown.surface;
  const std::optional<double>& unit = surface.metres_per_unit;
  return {{"id", id},
          {"faces", Packed(surface.mesh.faces)},
          {"cornerUvs", Packed(Eigen::Matrix2Xf(surface.corner_uvs.cast<float>()))},
          {"size", std::sqrt(SurfaceArea(surface.mesh))},
          {"metresPerUnit", unit ? json(*unit) : json()},
          {"textured", surface.image.has_value()},
          {"savable", !shown.folder.empty()}};
}

json MarksJson(std::span<const v1::FrameResult> rows, const ShownSurface& shown) {
  json marks = json::array();
  for (const v1::FrameResult& row : rows) {
    marks.push_back({{"seconds", row.timestamp_seconds()}, {"verdict", VerdictOn(row, shown)}});
  }
  return marks;
}

absl::StatusOr<json> FrameJson(const TrackedFrame& frame, const ShownSurface& shown,
                               const cv::Mat& footage, const std::optional<cli::Replacer>& outfit) {
  const v1::FrameResult& result = frame.result;
  const v1::CameraEstimate& estimate = result.camera_estimate();
  const bool has_camera = result.has_camera_estimate() || !HasOpenFocalLength(frame.camera);
  json out = {{"number", result.id()},
              {"status", formats::StatusName(result.status())},
              {"verdict", VerdictOn(result, shown)},
              {"reason", Found(result) ? DoubtAbout(result, shown) : result.reason()},
              {"warnings", frame.warnings},
              {"serverMs", 1e3 * result.seconds().total()}};
  if (result.has_seen_share()) out["seenShare"] = result.seen_share();
  if (has_camera) {
    const Eigen::Array2d size =
        footage.empty() ? LikelySize(frame.camera) : Eigen::Array2d(footage.cols, footage.rows);
    out["camera"] = {
        {"width", size.x()},
        {"height", size.y()},
        {"focalPx", result.has_camera_estimate() ? estimate.camera().fx() : frame.camera.fx},
        {"deviationPx", estimate.focal_deviation_px()}};
  }
  Points projected;
  if (Found(result)) {
    if (result.vertices_size() != shown.surface.mesh.vertices.size()) {
      return InvalidArgument("frame ", result.id(), " has other vertices than the surface");
    }
    out["mesh"] = MeshJson(result, shown, UnpackPoints(result.vertices()));
    if (has_camera) {
      projected =
          cli::ProjectIntoFrame(result, frame.before ? &*frame.before : nullptr, frame.camera);
      out["mesh"]["pixels"] = Packed(Eigen::Matrix3Xf(projected.cast<float>()));
    }
  }
  if (!footage.empty()) {
    LAMINA_ASSIGN_OR_RETURN(out["picture"], PictureOf(footage, std::move(projected), outfit));
  }
  return out;
}

}  // namespace lamina::view
