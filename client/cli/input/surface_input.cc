#include "lamina/client/cli/input/surface_input.h"

#include "lamina/client/cli/input/mesh_look.h"
#include "lamina/client/cli/shell/console.h"
#include "lamina/client/cli/template/texture_check.h"
#include "lamina/client/formats/camera/camera_file.h"
#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/mesh/mesh_file.h"
#include "lamina/client/formats/options/options_file.h"
#include "lamina/client/formats/text/matrix_file.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::cli {
namespace {

absl::StatusOr<Eigen::Matrix2Xd> UvsInPhoto(const Mesh& mesh, const PhotoMapping& photo) {
  const Eigen::Array2d size(photo.camera.width, photo.camera.height);
  Eigen::Matrix2Xd uvs(2, 3 * mesh.faces.size());
  Eigen::Index corner = 0;
  bool any_inside = false;
  for (const Face& face : mesh.faces) {
    for (const int vertex : face) {
      const Eigen::Vector3d point = photo.camera_from_template * mesh.vertices.col(vertex).eval();
      if (!(point.z() > 0)) return InvalidArgument("vertex ", vertex, " is not in front of it");
      const Eigen::Array2d share = (photo.camera.Project(point).array() + 0.5) / size;
      any_inside |= (share >= 0).all() && (share <= 1).all();
      uvs.col(corner++) << share.x(), 1 - share.y();
    }
  }
  if (!any_inside) return InvalidArgument("no vertex is in the photo");
  return uvs;
}

// `name` is the file that messages are about.
absl::StatusOr<Camera> FitAndTell(const std::string& name, const Camera& camera, ImageSize size) {
  formats::Notices notices;
  absl::StatusOr<Camera> fitted = formats::FitCamera(camera, size, notices);
  for (const std::string& notice : notices) Tell("note", absl::StrCat(name, ": ", notice));
  LAMINA_RETURN_IF_ERROR(formats::InFile(name, fitted.status()));
  return fitted;
}

absl::StatusOr<Camera> LoadPhotoCamera(const SurfaceArguments& arguments,
                                       const std::optional<Camera>& frames_camera, ImageSize size) {
  if (arguments.reference_camera.given()) return LoadCamera(arguments.reference_camera, size);
  if (!frames_camera) return LoadCamera(arguments.camera, size);
  return FitAndTell(arguments.reference + " (without --reference-camera)", *frames_camera, size);
}

absl::Status LoadReferencePhoto(const SurfaceArguments& arguments,
                                const std::optional<Camera>& frames_camera, Surface& surface) {
  LAMINA_ASSIGN_OR_RETURN(v1::Image image, formats::ReadImage(arguments.reference));
  LAMINA_ASSIGN_OR_RETURN(const ImageSize size, formats::SizeOf(image));
  PhotoMapping photo;
  LAMINA_ASSIGN_OR_RETURN(photo.camera, LoadPhotoCamera(arguments, frames_camera, size));
  if (!arguments.pose.empty()) {
    LAMINA_ASSIGN_OR_RETURN(const formats::Text text, formats::ReadText(arguments.pose));
    LAMINA_ASSIGN_OR_RETURN(photo.camera_from_template, formats::ParsePose(text));
  }
  const absl::StatusOr<Eigen::Matrix2Xd> uvs = UvsInPhoto(surface.mesh, photo);
  if (!uvs.ok()) {
    return InvalidArgument(arguments.mesh, " is not in view of the camera that took ",
                           arguments.reference, ": ", uvs.status().message(),
                           "; --pose must take the mesh into that camera's frame");
  }
  surface.corner_uvs = *uvs;
  surface.image = std::move(image);
  surface.photo = std::move(photo);
  return absl::OkStatus();
}

absl::StatusOr<RepairedMesh> RepairAndTell(const std::string& name, const Surface& surface) {
  DetailMeasure detail;
  if (surface.image) {
    detail = [&](const Eigen::Matrix2Xd& corner_uvs) {
      const absl::StatusOr<cv::Mat> pixels = formats::PixelsOf(*surface.image);
      if (!pixels.ok()) return 0.0;
      const TextureCheck check = CheckTexture(*pixels, corner_uvs);
      return check.detailed_share * check.extent_px;
    };
  }
  absl::StatusOr<RepairedMesh> repaired = RepairMesh(surface.mesh, surface.corner_uvs, detail);
  LAMINA_RETURN_IF_ERROR(formats::InFile(name, repaired.status()));
  for (const std::string& notice : repaired->notices)
    Tell("note", absl::StrCat(name, ": ", notice));
  return repaired;
}

}  // namespace

absl::StatusOr<Surface> LoadSurface(const SurfaceArguments& arguments,
                                    const std::optional<Camera>& frames_camera) {
  LAMINA_ASSIGN_OR_RETURN(formats::MeshFile file, formats::ReadMesh(arguments.mesh));
  Surface surface{
      .mesh = file.mesh, .corner_uvs = file.corner_uvs, .metres_per_unit = file.metres_per_unit};
  Note(file.notices);
  if (!arguments.reference.empty()) {
    LAMINA_RETURN_IF_ERROR(LoadReferencePhoto(arguments, frames_camera, surface));
  } else {
    const bool given = !arguments.texture.empty();
    if (given && file.corner_uvs.size() == 0) {
      return InvalidArgument(file.missing_uvs, ", so --texture cannot be placed on it");
    }
    if (given) {
      file.textures = {{arguments.texture}};
      file.face_textures.assign(file.mesh.faces.size(), 0);
      file.colours = {};
    }
    absl::StatusOr<MeshLook> look = LoadMeshLook(arguments.mesh, file);
    if (given) LAMINA_RETURN_IF_ERROR(look.status());
    surface.missing_image = absl::StrCat(look.status().message());
    if (look.ok()) {
      Note(look->notices);
      surface.image = std::move(look->image);
      surface.corner_uvs = std::move(look->corner_uvs);
    }
  }
  surface.solved = RepairAndTell(arguments.mesh, surface);
  return surface;
}

absl::StatusOr<Camera> ReadCalibration(const CameraArguments& arguments,
                                       formats::Notices& notices) {
  LAMINA_ASSIGN_OR_RETURN(const std::string bytes, formats::ReadFile(arguments.file));
  return formats::ParseCameraFile(arguments.file, bytes, {arguments.colmap_id, arguments.fisheye},
                                  notices);
}

absl::StatusOr<Camera> LoadCamera(const CameraArguments& arguments, std::optional<ImageSize> size) {
  if (!arguments.given()) {
    return AsUsageError(InvalidArgument("a camera is needed: --camera, --focal or --fov"));
  }
  if (arguments.file.empty()) {
    if (!size) return AsUsageError(InvalidArgument("--focal and --fov need --image-size here"));
    const double focal_px = arguments.focal_px.value_or(
        formats::FocalLengthFromFieldOfView(arguments.fov_degrees.value_or(0), size->width));
    return formats::CameraFromFocalLength(focal_px, *size);
  }
  formats::Notices notices;
  LAMINA_ASSIGN_OR_RETURN(const Camera camera, ReadCalibration(arguments, notices));
  for (const std::string& notice : notices) Tell("note", arguments.file + ": " + notice);
  return size ? FitAndTell(arguments.file, camera, *size) : camera;
}

absl::StatusOr<v1::CreateSessionRequest> LoadOptions(const SurfaceArguments& arguments) {
  formats::OptionsBuilder options;
  if (!arguments.options_file.empty()) {
    LAMINA_ASSIGN_OR_RETURN(const formats::Text text, formats::ReadText(arguments.options_file));
    LAMINA_RETURN_IF_ERROR(AsUsageError(options.Merge(text)));
  }
  for (const Setting& setting : arguments.settings) {
    LAMINA_RETURN_IF_ERROR(AsUsageError(options.Set(setting.flag, setting.path, setting.value)));
  }
  absl::StatusOr<v1::CreateSessionRequest> request = options.Build();
  LAMINA_RETURN_IF_ERROR(AsUsageError(request.status()));
  return request;
}

bool SetsControlVertices(const v1::ModelOptions& model) {
  return model.control_placement() > v1::CONTROL_PLACEMENT_EVEN || model.control_count() != 0;
}

void NoteIfCoarse(const Mesh& mesh, const v1::ModelOptions& model) {
  constexpr int kFewestToShowABend = 25;
  if (mesh.vertices.cols() >= kFewestToShowABend || SetsControlVertices(model)) return;
  Tell("note", absl::StrCat("the surface is solved in full, but the output has only the mesh's ",
                            mesh.vertices.cols(),
                            " vertices, and flat faces between them; subdivide it to see bends"));
}

absl::Status AddSurface(const Surface& surface, bool with_appearance,
                        v1::CreateSessionRequest& request) {
  LAMINA_RETURN_IF_ERROR(surface.solved.status());
  const RepairedMesh& solved = *surface.solved;
  v1::SurfaceTemplate& message = *request.mutable_surface();
  *message.mutable_mesh() = ToProto(solved.mesh);
  if (!with_appearance) return absl::OkStatus();
  if (!surface.image) {
    return InvalidArgument("the surface's appearance is needed, so give --texture or --reference: ",
                           surface.missing_image);
  }
  LAMINA_ASSIGN_OR_RETURN(const ImageView image, FromProto(*surface.image));
  AppearanceSource appearance{image, TextureMapping{solved.corner_uvs}};
  if (surface.photo) appearance.mapping = *surface.photo;
  *message.mutable_appearance() = ToProto(TemplateSource{solved.mesh, appearance}).appearance();
  return absl::OkStatus();
}

}  // namespace lamina::cli
