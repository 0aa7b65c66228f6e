#include "lamina/client/cli/output/result_files.h"

#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>

#include <algorithm>
#include <charconv>

#include "lamina/client/cli/shell/console.h"
#include "lamina/client/formats/camera/camera_file.h"
#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/options/options_file.h"
#include "lamina/client/formats/text/table.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::cli {
namespace {

constexpr const char* kOwningCommand = "reconstruct";
constexpr const char* kFramesTable = "frames.csv";
constexpr const char* kUncertaintyTable = "uncertainty.csv";
constexpr const char* kVisibilityTable = "visibility.csv";
constexpr const char* kMaterialFile = "surface.mtl";
constexpr const char* kCameraFile = "camera.yaml";
constexpr const char* kSpareCameraFile = "camera-used.yaml";
constexpr const char* kSurfaceFile = "surface.json";
constexpr const char* kGlbFile = "surface.glb";

constexpr const char* kFramesHeader =
    "frame,status,inliers,reprojection_px,server_ms,decode_ms,detect_ms,align_ms,solve_ms,"
    "timestamp_s,contact_vertices,source,reason,seen_share,depth_unknown,focal_px,"
    "focal_deviation_px,mirrored,readout_x_s,readout_y_s\n";

// Both are empty where nothing is known, since 0 would be a claim.
std::string SeenCells(const v1::FrameResult& result) {
  if (!result.has_seen_share()) return ",";
  return absl::StrFormat("%.3f,%d", result.seen_share(), result.depth_unknown() ? 1 : 0);
}

std::string CameraCells(const v1::FrameResult& result) {
  if (!result.has_camera_estimate()) return ",,,,";
  const v1::CameraEstimate& estimate = result.camera_estimate();
  const bool rolls = estimate.readout_seconds_size() == 2;
  return absl::StrFormat(
      "%.2f,%.2f,%d,%.6f,%.6f", estimate.camera().fx(), estimate.focal_deviation_px(),
      estimate.handedness() == v1::HANDEDNESS_MIRRORED_FRAMES ? 1 : 0,
      rolls ? estimate.readout_seconds(0) : 0, rolls ? estimate.readout_seconds(1) : 0);
}

// Not an OBJ, which would be taken for a frame's. All digits are kept, since strain is measured
// from it, and a scan may lie far from its origin.
std::string FormatRestShape(const Surface& surface) {
  const auto exact = [](std::string* out, double value) {
    std::array<char, 32> digits;
    out->append(digits.data(), std::to_chars(digits.begin(), digits.end(), value).ptr);
  };
  std::string unit = surface.metres_per_unit ? "" : "null";
  if (surface.metres_per_unit) exact(&unit, *surface.metres_per_unit);
  const std::span<const double> numbers(surface.mesh.vertices.data(), surface.mesh.vertices.size());
  return absl::StrCat("{\"metres_per_unit\": ", unit, ", \"rest_vertices\": [",
                      absl::StrJoin(numbers, ",", exact), "]}\n");
}

std::string FramesRow(const std::string& source, const v1::FrameResult& result) {
  const v1::StageSeconds& seconds = result.seconds();
  return absl::StrFormat("%d,%s,%d,%.3f,%.3f,%.3f,%.3f,%.3f,%.3f,%.6f,%s,%s,%s,%s,%s\n",
                         result.id(), formats::StatusName(result.status()), result.inlier_count(),
                         result.reprojection_px(), 1e3 * seconds.total(), 1e3 * seconds.decode(),
                         1e3 * seconds.detect(), 1e3 * seconds.align(), 1e3 * seconds.solve(),
                         result.timestamp_seconds(), absl::StrJoin(result.contact_vertices(), " "),
                         formats::CsvCell(source), formats::CsvCell(result.reason()),
                         SeenCells(result), CameraCells(result));
}

// The writers index by these, and the server is another program.
bool FitsMesh(const v1::FrameResult& result, Eigen::Index count) {
  return result.vertices_size() == 3 * count &&
         (result.uncertainty().empty() || result.uncertainty_size() == count) &&
         (result.visibility().empty() || result.visibility_size() == count) &&
         std::all_of(result.contact_vertices().begin(), result.contact_vertices().end(),
                     [&](int vertex) { return vertex >= 0 && vertex < count; });
}

}  // namespace

absl::StatusOr<std::unique_ptr<ResultFiles>> ResultFiles::Create(const OutputArguments& arguments,
                                                                 const RunInput& input,
                                                                 PictureFiles& pictures) {
  std::vector<std::string> patterns = pictures.Patterns();
  patterns.insert(patterns.end(), {"######.obj", kFramesTable});
  formats::EncodedImage texture;
  std::string texture_name;
  if (const std::optional<v1::Image>& image = input.surface().image) {
    LAMINA_ASSIGN_OR_RETURN(texture, formats::AsJpegOrPng(*image));
    texture_name = "surface" + texture.extension;
    patterns.insert(patterns.end(), {texture_name, kMaterialFile});
  }
  if (arguments.ply) patterns.emplace_back("######.ply");
  if (arguments.glb) patterns.emplace_back(kGlbFile);
  if (arguments.uncertainty) patterns.emplace_back(kUncertaintyTable);
  if (arguments.visibility) patterns.emplace_back(kVisibilityTable);
  if (!arguments.overlay.empty()) patterns.push_back(OverlayFiles::Pattern(arguments.overlay));
  // Users keep their own files under these names, also beside their results.
  const auto is_users = [&](const char* name) {
    return formats::OutputFolder::HoldsUsersOwn(arguments.folder, kOwningCommand, name);
  };
  const bool keeps_surface = is_users(kSurfaceFile);
  const bool keeps_camera = is_users(kCameraFile);
  if (!keeps_surface) patterns.emplace_back(kSurfaceFile);
  patterns.emplace_back(keeps_camera ? kSpareCameraFile : kCameraFile);
  LAMINA_ASSIGN_OR_RETURN(formats::OutputFolder folder,
                          formats::OutputFolder::Claim(arguments.folder, kOwningCommand, patterns));
  if (keeps_surface) {
    Tell("note",
         absl::StrCat(kSurfaceFile,
                      " is not from an earlier run, so it is kept; the rest shape is not written"));
  }
  if (keeps_camera) {
    Tell("note", absl::StrCat(kCameraFile,
                              " is not from an earlier run, so it is kept; the camera "
                              "that was used goes to ",
                              kSpareCameraFile));
  }
  std::unique_ptr<ResultFiles> files(new ResultFiles(arguments, input, pictures, std::move(folder),
                                                     patterns.back(), texture_name,
                                                     std::move(texture.bytes)));
  if (!keeps_surface) {
    LAMINA_RETURN_IF_ERROR(
        formats::WriteFile(files->folder_ / kSurfaceFile, FormatRestShape(input.surface())));
  }
  LAMINA_RETURN_IF_ERROR(files->Begin());
  return files;
}

ResultFiles::ResultFiles(OutputArguments arguments, const RunInput& input, PictureFiles& pictures,
                         formats::OutputFolder folder, std::string camera_name,
                         std::string texture_name, std::string texture)
    : arguments_(std::move(arguments)),
      input_(input),
      pictures_(pictures),
      folder_(std::move(folder)),
      camera_name_(std::move(camera_name)),
      camera_(input.camera()),
      texture_name_(std::move(texture_name)),
      texture_(std::move(texture)),
      obj_(input.surface().mesh.faces, input.surface().corner_uvs,
           texture_name_.empty() ? "" : kMaterialFile) {}

absl::Status ResultFiles::WriteCamera() const {
  if (HasOpenFocalLength(camera_)) return absl::OkStatus();
  return formats::WriteFile(folder_ / camera_name_, formats::FormatCamera(camera_));
}

absl::Status ResultFiles::Begin() {
  // The calibration may have been read from the file that was just removed.
  LAMINA_RETURN_IF_ERROR(WriteCamera());
  if (!texture_name_.empty()) {
    LAMINA_RETURN_IF_ERROR(formats::WriteFile(folder_ / texture_name_, texture_));
    LAMINA_RETURN_IF_ERROR(
        formats::WriteFile(folder_ / kMaterialFile, formats::FormatMaterial(texture_name_)));
  }
  if (arguments_.strain || arguments_.curvature) measures_.emplace(input_.surface().mesh);
  if (arguments_.glb) glb_.emplace(input_.surface().mesh.faces, input_.surface().corner_uvs);
  if (!arguments_.overlay.empty()) {
    LAMINA_ASSIGN_OR_RETURN(Overlay overlay, Overlay::Create(input_));
    overlay_ =
        std::make_unique<OverlayFiles>(arguments_.folder, arguments_.overlay, std::move(overlay));
  }
  if (arguments_.uncertainty) {
    LAMINA_RETURN_IF_ERROR(
        Append(uncertainty_table_, kUncertaintyTable, "frame,vertex,uncertainty\n"));
  }
  if (arguments_.visibility) {
    LAMINA_RETURN_IF_ERROR(
        Append(visibility_table_, kVisibilityTable, "frame,vertex,visibility\n"));
  }
  return Append(frames_table_, kFramesTable, kFramesHeader);
}

absl::Status ResultFiles::Add(const formats::SourceFrame& source, const v1::FrameResult& result) {
  if (!FitsMesh(result, Found(result) ? input_.surface().mesh.vertices.cols() : 0)) {
    return absl::InternalError("the server's answer does not fit the mesh");
  }
  if (result.has_camera_estimate()) {
    LAMINA_ASSIGN_OR_RETURN(camera_, FromProto(result.camera_estimate().camera()));
    // A run can then be played back while it lasts, or after it was killed.
    if (!wrote_estimate_) LAMINA_RETURN_IF_ERROR(WriteCamera());
    wrote_estimate_ = !HasOpenFocalLength(camera_);
  }
  if (Found(result)) LAMINA_RETURN_IF_ERROR(AddMesh(result));
  if (overlay_) LAMINA_RETURN_IF_ERROR(overlay_->Add(source, result, &before_));
  LAMINA_RETURN_IF_ERROR(pictures_.Add(source, result, &before_));
  if (Found(result) || result.status() == v1::FRAME_STATUS_NOT_FOUND) before_ = result;
  return Append(frames_table_, kFramesTable, FramesRow(source.name, result));
}

absl::Status ResultFiles::AddMesh(const v1::FrameResult& result) {
  const Surface& surface = input_.surface();
  const Points vertices = UnpackPoints(result.vertices());
  LAMINA_RETURN_IF_ERROR(formats::WriteFile(folder_ / formats::FrameFileName(result.id(), ".obj"),
                                            obj_.Format(vertices)));
  if (glb_) glb_->Add(result.timestamp_seconds(), vertices);
  if (arguments_.ply) {
    formats::PlyExtras extras{surface.corner_uvs, texture_name_};
    extras.uncertainty = {result.uncertainty().data(), result.uncertainty().size() + size_t{0}};
    if (input_.request().options().solve().obstacles_size() > 0) {
      extras.contact.resize(vertices.cols());
      for (const int vertex : result.contact_vertices()) extras.contact[vertex] = 1;
    }
    if (arguments_.visibility) {
      extras.visibility.assign(result.visibility().begin(), result.visibility().end());
    }
    if (measures_ && arguments_.strain) extras.strain = measures_->Strain(vertices);
    if (measures_ && arguments_.curvature) extras.curvature = measures_->Curvature(vertices);
    LAMINA_RETURN_IF_ERROR(formats::WriteFile(folder_ / formats::FrameFileName(result.id(), ".ply"),
                                              FormatPly(vertices, surface.mesh.faces, extras)));
  }
  return AddVertexRows(result);
}

absl::Status ResultFiles::AddVertexRows(const v1::FrameResult& result) {
  if (arguments_.uncertainty) {
    std::string rows;
    for (int i = 0; i < result.uncertainty_size(); ++i) {
      absl::StrAppendFormat(&rows, "%d,%d,%.4g\n", result.id(), i, result.uncertainty(i));
    }
    LAMINA_RETURN_IF_ERROR(Append(uncertainty_table_, kUncertaintyTable, rows));
  }
  if (arguments_.visibility) {
    std::string rows;
    for (int i = 0; i < result.visibility_size(); ++i) {
      absl::StrAppend(&rows, result.id(), ",", i, ",",
                      formats::VisibilityName(result.visibility(i)), "\n");
    }
    LAMINA_RETURN_IF_ERROR(Append(visibility_table_, kVisibilityTable, rows));
  }
  return absl::OkStatus();
}

absl::Status ResultFiles::Append(File& table, const char* name, const std::string& rows) {
  if (!table) {
    table.reset(std::fopen((folder_ / name).c_str(), "we"));
    if (!table) return formats::SystemError("write", folder_ / name);
    // A buffer would be flushed in the middle of a row.
    std::setvbuf(table.get(), nullptr, _IONBF, 0);
  }
  if (std::fwrite(rows.data(), 1, rows.size(), table.get()) == rows.size()) return absl::OkStatus();
  return formats::SystemError("write", folder_ / name);
}

absl::Status ResultFiles::Finish() {
  LAMINA_RETURN_IF_ERROR(WriteCamera());
  LAMINA_RETURN_IF_ERROR(pictures_.Finish());
  if (overlay_) LAMINA_RETURN_IF_ERROR(overlay_->Finish());
  if (!glb_ || glb_->empty()) return absl::OkStatus();
  if (glb_->stride() > 1) {
    Tell("note", absl::StrCat(kGlbFile, " has a key for one in ", glb_->stride(), " frames"));
  }
  const std::optional<double> scale =
      arguments_.glb_scale ? arguments_.glb_scale : input_.surface().metres_per_unit;
  LAMINA_ASSIGN_OR_RETURN(const formats::GlbWriter::File file,
                          glb_->Format(texture_, scale.value_or(1)));
  constexpr double kLargestLikelyMetres = 20;
  const double metres = file.diagonal * scale.value_or(1);
  if (!arguments_.glb_scale && metres > kLargestLikelyMetres) {
    Tell("note", absl::StrFormat("%s is %.0f m across; for a mesh in mm, give --glb-scale 0.001",
                                 kGlbFile, metres));
  }
  if (file.error > formats::GlbWriter::kTolerance * file.diagonal) {
    Tell("note",
         absl::StrFormat("%s is up to %.3g from the meshes, in their unit", kGlbFile, file.error));
  }
  return formats::WriteFile(folder_ / kGlbFile, file.bytes);
}

}  // namespace lamina::cli
