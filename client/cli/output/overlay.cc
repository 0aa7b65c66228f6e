#include "lamina/client/cli/output/overlay.h"

#include <absl/strings/str_format.h>
#include <absl/strings/str_replace.h>

#include "lamina/client/cli/draw/drawing.h"
#include "lamina/client/cli/input/frames_input.h"
#include "lamina/client/cli/picture/projection.h"
#include "lamina/client/formats/options/options_file.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::cli {
namespace {

cv::Size LikelyImageSize(const Camera& camera) {
  const Eigen::Array2d size = LikelySize(camera);
  return {cvRound(size.x()), cvRound(size.y())};
}

std::string FrameCaption(const v1::FrameResult& result) {
  const std::string caption =
      absl::StrFormat("frame %d   %s", result.id(),
                      absl::StrReplaceAll(formats::StatusName(result.status()), {{"_", " "}}));
  if (!Found(result)) return caption + ": " + result.reason();
  return absl::StrFormat("%s   %d inliers   %.2f px   %.1f ms", caption, result.inlier_count(),
                         result.reprojection_px(), 1e3 * result.seconds().total());
}

// Hidden ones too: where the surface shows its back, they are in the picture, but unconfirmed.
std::vector<bool> UnseenVertices(const v1::FrameResult& result) {
  std::vector<bool> unseen;
  unseen.reserve(result.visibility_size());
  for (const Visibility vertex : UnpackVisibility(result)) {
    unseen.push_back(vertex != Visibility::kSeen);
  }
  return unseen;
}

}  // namespace

absl::StatusOr<Overlay> Overlay::Create(const RunInput& input) {
  LAMINA_ASSIGN_OR_RETURN(const TrackerOptions options, FromProto(input.request().options()));
  return Overlay(input, SideView(input.surface().mesh, options.solve.obstacles));
}

Overlay::Overlay(const RunInput& input, SideView side)
    : faces_(input.surface().mesh.faces),
      camera_(input.camera()),
      image_size_(LikelyImageSize(camera_)),
      panel_size_(PanelFor(image_size_)),
      side_(std::move(side)) {}

Eigen::Vector2d Overlay::InPanel(const Eigen::Vector2d& pixel) const {
  return {(pixel.x() + 0.5) * panel_size_.width / image_size_.width - 0.5,
          (pixel.y() + 0.5) * panel_size_.height / image_size_.height - 0.5};
}

cv::Mat3b Overlay::DrawFrame(const formats::SourceFrame& source,
                             const v1::FrameResult& result) const {
  const cv::Mat image = PixelsOfFrame(source, result);
  if (image.size() == image_size_) return ScaleToPanel(image);

  cv::Mat3b panel(panel_size_, colour::kBackground * 1.6F);
  const auto& pixels = source.frame.correspondences().pixels();
  for (int i = 0; 2 * i + 1 < pixels.size(); ++i) {
    const bool inlier = i < result.inlier_mask_size() && result.inlier_mask(i);
    DrawDot(InPanel({pixels[2 * i], pixels[2 * i + 1]}), inlier ? colour::kMark : colour::kFaint,
            inlier ? 2 : 1.25, panel);
  }
  return panel;
}

cv::Mat Overlay::Draw(const formats::SourceFrame& source, const v1::FrameResult& result,
                      const v1::FrameResult* before) const {
  const Points vertices = UnpackPoints(result.vertices());
  const std::vector<int> contacts(result.contact_vertices().begin(),
                                  result.contact_vertices().end());
  const std::vector<bool> unseen = UnseenVertices(result);
  cv::Mat3b frame = DrawFrame(source, result);
  std::string side_caption = "in 3D, coloured by depth";
  if (Found(result)) {
    Points projected = ProjectIntoFrame(result, before, camera_);
    for (auto point : projected.colwise()) point.head<2>() = InPanel(point.head<2>());
    const Raster raster(frame.size(), faces_, projected);
    DrawWireframe(raster, frame, UnseenPixels(raster, faces_, unseen));
    DrawMarks(raster, projected, contacts, colour::kAlert, 0.06 * side_.radius(), frame);
    if (!unseen.empty()) DrawSeenLegend(frame);
    if (const std::optional<double> share = SeenShare(result)) {
      absl::StrAppendFormat(&side_caption, "   %.0f%% seen", 100 * *share);
    }
    if (!contacts.empty()) absl::StrAppend(&side_caption, "   ", contacts.size(), " in contact");
  }
  return ComposePicture(frame, FrameCaption(result),
                        side_.Draw(vertices, contacts, colour::kAlert, unseen),
                        Found(result) ? side_caption : "");
}

}  // namespace lamina::cli
