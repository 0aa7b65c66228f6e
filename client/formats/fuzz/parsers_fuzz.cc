// Gives the same bytes to every parser. What one accepts must be fit for the service.
#include <algorithm>
#include <cstdlib>

#include "lamina/client/formats/camera/camera_file.h"
#include "lamina/client/formats/frames/frame_range.h"
#include "lamina/client/formats/image/image_header.h"
#include "lamina/client/formats/mesh/mesh_file.h"
#include "lamina/client/formats/points/point_tables.h"
#include "lamina/client/formats/text/matrix_file.h"

namespace lamina::formats {
namespace {

void CheckParsedMesh(const absl::StatusOr<MeshFile>& file) {
  if (!file.ok()) return;
  const size_t corners = file->corner_uvs.cols();
  if (!ValidateMesh(file->mesh).ok() || !file->corner_uvs.allFinite() ||
      file->face_textures.size() != file->mesh.faces.size() ||
      std::ranges::max(file->face_textures) >= std::ssize(file->textures) ||
      (corners != 0 && corners != 3 * file->mesh.faces.size())) {
    std::abort();
  }
}

void ParseAsEverything(std::string_view bytes) {
  NeedsDecoding(bytes);
  ReadExif(bytes);
  ParseMoment(bytes).IgnoreError();
  CheckParsedMesh(ParsePly("f", bytes));
  CheckParsedMesh(ParseStl("f", bytes));
  CheckParsedMesh(ParseGltf("f", bytes, {}));
  Notices notices;
  if (const absl::StatusOr<Camera> camera = ParseCameraFile("f", bytes, {1}, notices);
      camera.ok()) {
    FitCamera(*camera, {640, 480}, notices).IgnoreError();
  }
  const absl::StatusOr<Text> text = DecodeText("f", bytes);
  if (!text.ok()) return;
  // The names of material files would send the parser to the file system.
  if (Lower(text->content).find("mtllib") == std::string::npos) CheckParsedMesh(ParseObj(*text));
  CheckParsedMesh(ParsePointsAndTriangles(*text, *text));
  const Mesh mesh = {Points::Identity(3, 4), {{0, 1, 2}}};
  ParseMatches(*text, mesh).IgnoreError();
  ParseTruth(*text, mesh).IgnoreError();
  ParsePose(*text).IgnoreError();
}

}  // namespace
}  // namespace lamina::formats

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  lamina::formats::ParseAsEverything({reinterpret_cast<const char*>(data), size});
  return 0;
}
