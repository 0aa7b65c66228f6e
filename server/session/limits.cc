#include "lamina/server/session/limits.h"

#include <algorithm>

#include "lamina/core/geometry/status.h"
#include "lamina/core/track/surface_template.h"

namespace lamina::server {
namespace {

// 0 if the core chooses.
int64_t RequestedControlCount(const TemplateSource& source) {
  switch (source.model.control_placement) {
    case ControlPlacement::kGiven:
      return std::ssize(source.model.control_vertices);
    case ControlPlacement::kAll:
      return source.mesh.vertices.cols();
    default:
      return source.model.control_count;
  }
}

}  // namespace

absl::Status CheckLimit(absl::string_view what, int64_t value, int64_t limit,
                        absl::string_view flag) {
  if (value <= limit) return absl::OkStatus();
  return absl::ResourceExhaustedError(
      absl::StrCat(what, ": ", value, ", but the limit is ", limit, " (the server's ", flag, ")"));
}

absl::StatusOr<int64_t> CheckImage(const ImageView& image, const Limits& limits) {
  LAMINA_ASSIGN_OR_RETURN(const ImageSize size, ReadImageSize(image));
  const int64_t pixels = int64_t{size.width} * size.height;
  LAMINA_RETURN_IF_ERROR(
      CheckLimit("pixels of the image", pixels, limits.max_pixels, "--max-pixels"));
  return pixels;
}

int64_t GuessMessageBytes(const Limits& limits) {
  return std::min(limits.max_message_bytes, 24 << 20);
}

absl::StatusOr<TemplateCost> CheckTemplate(const TemplateSource& source, const Limits& limits) {
  const int64_t vertices = source.mesh.vertices.cols();
  const int64_t faces = std::ssize(source.mesh.faces);
  const int64_t controls = RequestedControlCount(source);
  LAMINA_RETURN_IF_ERROR(CheckLimit("vertices", vertices, limits.max_vertices, "--max-vertices"));
  LAMINA_RETURN_IF_ERROR(CheckLimit("faces", faces, limits.max_faces, "--max-faces"));
  LAMINA_RETURN_IF_ERROR(CheckLimit("control vertices", controls, limits.max_control_vertices,
                                    "--max-control-vertices"));
  int64_t pixels = 0;
  if (source.appearance) {
    LAMINA_ASSIGN_OR_RETURN(pixels, CheckImage(source.appearance->image, limits));
  }
  const int64_t image_bytes = source.appearance ? std::ssize(source.appearance->image.bytes) : 0;
  // The request and its converted copy.
  const int64_t source_bytes = 2 * (24 * vertices + 60 * faces) + image_bytes;
  // A sparse factor and dense columns of P, on a mesh that the core caps.
  const int64_t p_bytes =
      controls == 0 ? 0 : std::min<int64_t>(vertices, 50'000) * (12'000 + 60 * controls);
  return TemplateCost{.large = faces > 5'000 || controls > 200 || pixels > 5'000'000,
                      .source_bytes = source_bytes,
                      .peak_bytes = source_bytes + (24 << 20) + 800 * faces + 8 * pixels + p_bytes};
}

}  // namespace lamina::server
