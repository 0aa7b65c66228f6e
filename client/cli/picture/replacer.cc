#include "lamina/client/cli/picture/replacer.h"

#include <mutex>

#include "lamina/client/cli/picture/composite.h"
#include "lamina/client/cli/picture/placement.h"
#include "lamina/client/formats/image/image_file.h"

namespace lamina::cli {

absl::StatusOr<PrintedMesh> PrintedMeshOf(const Surface& surface) {
  if (!surface.image) return InvalidArgument("the surface has no texture and no reference photo");
  LAMINA_ASSIGN_OR_RETURN(const cv::Mat texture, formats::PixelsOf(*surface.image));
  return PrintedMesh::Create(surface.mesh, surface.corner_uvs, texture);
}

absl::StatusOr<cv::Mat> ReadPictureWithAlpha(const formats::Path& path) {
  LAMINA_ASSIGN_OR_RETURN(const v1::Image image, formats::ReadImage(path));
  absl::StatusOr<cv::Mat> pixels = formats::PixelsOf(image);
  LAMINA_RETURN_IF_ERROR(formats::InFile(path.string(), pixels.status()));
  LAMINA_ASSIGN_OR_RETURN(const cv::Mat alpha, formats::ReadAlpha(path));
  if (alpha.size() != pixels->size()) return pixels;
  cv::Mat picture;
  cv::merge(std::vector<cv::Mat>{*pixels, alpha}, picture);
  return picture;
}

struct Replacer::Parts {
  Parts(PrintedMesh printed, const cv::Mat& picture)
      : surface(std::move(printed)), placement(Placement::Of(surface, picture)) {}

  PrintedMesh surface;
  Placement placement;
  // Only a 3D view needs it.
  mutable std::once_flag baked;
  mutable cv::Mat texture;
};

absl::StatusOr<Replacer> Replacer::Create(const Surface& surface, const cv::Mat& picture) {
  if (picture.empty() || picture.depth() != CV_8U || picture.channels() == 2 ||
      picture.channels() > 4) {
    return InvalidArgument("the picture must be 8-bit grey, BGR or BGRA");
  }
  if (picture.channels() == 4 && cv::sum(picture)[3] == 0) {
    return InvalidArgument("the picture is wholly transparent");
  }
  LAMINA_ASSIGN_OR_RETURN(PrintedMesh printed, PrintedMeshOf(surface));
  return Replacer(std::make_shared<const Parts>(std::move(printed), picture));
}

const cv::Mat& Replacer::texture() const {
  std::call_once(parts_->baked, [&] { parts_->texture = parts_->placement.Bake(parts_->surface); });
  return parts_->texture;
}

const formats::Notices& Replacer::notices() const { return parts_->placement.notices; }

cv::Mat Replacer::Draw(const cv::Mat& frame_bgr, const Points& projected) const {
  const PrintedMesh& surface = parts_->surface;
  const Placement& placement = parts_->placement;
  cv::Mat3b frame = frame_bgr.clone();
  if (const auto sighting = SurfaceSighting::Of(surface, frame, projected)) {
    Composite(*sighting, sighting->Paint(surface, placement.picture, placement.places), frame);
  }
  return frame;
}

}  // namespace lamina::cli
