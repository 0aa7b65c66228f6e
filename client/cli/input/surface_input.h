// From the flags that name a surface, a camera and options, to what the service takes.
#pragma once

#include <absl/status/statusor.h>

#include <optional>

#include "lamina/client/cli/mesh/repair.h"
#include "lamina/client/cli/shell/arguments.h"
#include "lamina/client/formats/text/files.h"
#include "lamina/core/geometry/camera.h"
#include "lamina/core/geometry/mesh.h"
#include "lamina/core/vision/appearance_source.h"
#include "lamina/v1/service.pb.h"

namespace lamina::cli {

struct Surface {
  Mesh mesh;
  // The texture or the reference photo.
  std::optional<v1::Image> image = std::nullopt;
  std::optional<PhotoMapping> photo = std::nullopt;
  // The file's, or where the mesh lies in the reference photo. May be empty.
  Eigen::Matrix2Xd corner_uvs = {};
  // Why there is no image.
  std::string missing_image = {};
  std::optional<double> metres_per_unit = std::nullopt;
  // What is solved, or why nothing can be. Results have the faces and UVs above.
  absl::StatusOr<RepairedMesh> solved = absl::UnknownError("no mesh was loaded");
};

// `frames_camera` took the reference photo too, at any resolution, unless the arguments name
// another.
absl::StatusOr<Surface> LoadSurface(const SurfaceArguments& arguments,
                                    const std::optional<Camera>& frames_camera);

// The camera in `arguments.file`, as it is there.
absl::StatusOr<Camera> ReadCalibration(const CameraArguments& arguments, formats::Notices& notices);

// Fitted to `size`, if that is known.
absl::StatusOr<Camera> LoadCamera(const CameraArguments& arguments, std::optional<ImageSize> size);

// A request with the options of the file and the flags, and nothing else yet.
absl::StatusOr<v1::CreateSessionRequest> LoadOptions(const SurfaceArguments& arguments);

// If not, the solver chooses its own meshes, and the control vertices are only a sample.
bool SetsControlVertices(const v1::ModelOptions& model);

// Tells the user if the mesh's flat faces will hide most of the shape that is solved.
void NoteIfCoarse(const Mesh& mesh, const v1::ModelOptions& model);

// An appearance costs time on the server, so it is sent only when it is needed.
absl::Status AddSurface(const Surface& surface, bool with_appearance,
                        v1::CreateSessionRequest& request);

}  // namespace lamina::cli
