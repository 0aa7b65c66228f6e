#include "lamina/client/cli/template/make_template.h"

#include <absl/strings/str_format.h>

#include <opencv2/imgproc.hpp>

#include "lamina/client/cli/commands.h"
#include "lamina/client/cli/input/surface_input.h"
#include "lamina/client/cli/shell/console.h"
#include "lamina/client/cli/template/flat_mesh.h"
#include "lamina/client/cli/template/flat_picture.h"
#include "lamina/client/cli/template/template_files.h"
#include "lamina/client/cli/template/texture_check.h"
#include "lamina/core/geometry/clean_mesh.h"

namespace lamina::cli {
namespace {

// Takes the unit square to the corners, in normalised coordinates.
absl::StatusOr<cv::Matx33d> SquareToCorners(const std::vector<double>& corners,
                                            const Camera& camera, cv::Size photo) {
  std::vector<cv::Point2f> rays;
  for (size_t i = 0; i < 8; i += 2) {
    const Eigen::Vector2d pixel(corners[i], corners[i + 1]);
    const std::optional<Eigen::Vector2d> ray = camera.NormalizedFromPixel(pixel);
    if (!ray ||
        !cv::Rect2d(-1, -1, photo.width + 2, photo.height + 2).contains({pixel.x(), pixel.y()})) {
      return InvalidArgument("--corners: ", pixel.x(), ",", pixel.y(), " is outside the photo of ",
                             photo.width, "x", photo.height);
    }
    rays.emplace_back(ray->x(), ray->y());
  }
  for (size_t i = 0; i < 4; ++i) {
    if ((rays[(i + 1) % 4] - rays[i]).cross(rays[(i + 2) % 4] - rays[i]) <= 0) {
      return InvalidArgument(
          "--corners must go clockwise: top left, top right, bottom right, bottom left");
    }
  }
  const std::vector<cv::Point2f> square = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
  return cv::Matx33d(cv::getPerspectiveTransform(square, rays));
}

// Undoes the perspective, and the lens's distortion if the camera is known.
absl::Status Rectify(const TemplateArguments& arguments, FlatPicture& picture) {
  Camera camera = {.fx = 1, .fy = 1};
  if (arguments.camera.given()) {
    const ImageSize size = {picture.pixels.cols, picture.pixels.rows};
    LAMINA_ASSIGN_OR_RETURN(camera, LoadCamera(arguments.camera, size));
  } else if (!arguments.height) {
    return InvalidArgument("--corners needs --height, or a camera to work it out from");
  }
  const std::vector<double>& corners = arguments.corners;
  LAMINA_ASSIGN_OR_RETURN(const cv::Matx33d homography,
                          SquareToCorners(corners, camera, picture.pixels.size()));
  // For a rectangle, the first two columns are its sides in the camera frame, up to one scale.
  picture.size.y() = arguments.height.value_or(picture.size.x() * cv::norm(homography.col(1)) /
                                               cv::norm(homography.col(0)));

  double density = 0;  // Pixels a unit, on the side that the photo shows best.
  for (size_t i = 0; i < 8; i += 2) {
    const double side =
        std::hypot(corners[(i + 2) % 8] - corners[i], corners[(i + 3) % 8] - corners[i + 1]);
    density = std::max(density, side / picture.size[i / 2 % 2]);
  }
  density = std::min(density, 4096 / picture.size.maxCoeff());
  cv::Mat2f map(cvCeil(density * picture.size.y()), cvCeil(density * picture.size.x()));
  for (int y = 0; y < map.rows; ++y) {
    for (int x = 0; x < map.cols; ++x) {
      const cv::Vec3d ray = homography * cv::Vec3d((x + 0.5) / map.cols, (y + 0.5) / map.rows, 1);
      const Eigen::Vector2d pixel = camera.PixelFromNormalized({ray[0] / ray[2], ray[1] / ray[2]});
      map(y, x) = cv::Vec2d(pixel.x(), pixel.y());
    }
  }
  cv::remap(picture.pixels.clone(), picture.pixels, map, {}, cv::INTER_CUBIC, cv::BORDER_REPLICATE);
  picture.original.reset();
  if (!picture.mask.empty()) {
    cv::remap(picture.mask.clone(), picture.mask, map, {}, cv::INTER_NEAREST, cv::BORDER_REPLICATE);
  }
  return absl::OkStatus();
}

Eigen::Matrix2Xd UvsOfFlatMesh(const Mesh& mesh, const Eigen::Vector2d& size) {
  Eigen::Matrix2Xd uvs(2, 3 * mesh.faces.size());
  for (Eigen::Index corner = 0; corner < uvs.cols(); ++corner) {
    const Eigen::Vector3d vertex = mesh.vertices.col(mesh.faces[corner / 3][corner % 3]);
    uvs.col(corner) << vertex.x() / size.x(), 1 - vertex.y() / size.y();
  }
  return uvs;
}

// Transparency is an outline if it leaves one piece, and otherwise the paper around the ink.
absl::StatusOr<Mesh> MeshPicture(const TemplateArguments& arguments, const FlatPicture& picture) {
  if (picture.mask.empty()) return MeshRectangle(picture.size, arguments.vertices);
  absl::StatusOr<Mesh> outline = MeshOutline(picture.mask, picture.size, arguments.vertices);
  const double marked = picture.size.prod() * cv::mean(picture.mask)[0] / 255;
  const double covered = outline.ok() ? SurfaceArea(*outline) / marked : 0;
  if (!arguments.mask.empty()) {
    LAMINA_RETURN_IF_ERROR(formats::InFile(arguments.mask, outline.status()));
    if (covered < 0.9) {
      Warn(absl::StrFormat(
          "the mesh covers only %.0f%% of the mask; the rest is loose or too thin for "
          "so few --vertices",
          100 * covered));
    }
    return outline;
  }
  // The mesh fills holes that are smaller than a face, as between the lines of a drawing.
  if (covered < 0.9 || covered > 1.1) {
    Tell("note",
         arguments.picture + ": it is taken as ink on a white page; for an outline, give --mask");
    return MeshRectangle(picture.size, arguments.vertices);
  }
  Tell("note", arguments.picture + ": its transparent parts are left out of the surface; for ink " +
                   "on a page, flatten it onto white");
  return outline;
}

}  // namespace

absl::StatusOr<std::string> WriteFlatTemplate(const TemplateArguments& arguments) {
  LAMINA_ASSIGN_OR_RETURN(FlatPicture picture, ReadFlatPicture(arguments));
  if (!arguments.corners.empty()) LAMINA_RETURN_IF_ERROR(AsUsageError(Rectify(arguments, picture)));
  LAMINA_ASSIGN_OR_RETURN(const Mesh mesh, MeshPicture(arguments, picture));
  LAMINA_RETURN_IF_ERROR(CleanMesh::Create(mesh).status());
  // The solver uses far fewer, and a server limits them.
  constexpr double kMostPixels = 3e7;
  if (const double scale = std::sqrt(kMostPixels / static_cast<double>(picture.pixels.total()));
      scale < 1) {
    cv::resize(picture.pixels, picture.pixels,
               {cvCeil(scale * picture.pixels.cols), cvCeil(scale * picture.pixels.rows)}, 0, 0,
               cv::INTER_AREA);
    picture.original.reset();
  }
  const v1::Image image =
      picture.original ? *picture.original : formats::ImageFromPixels(picture.pixels);
  const Eigen::Matrix2Xd uvs = UvsOfFlatMesh(mesh, picture.size);
  LAMINA_ASSIGN_OR_RETURN(const formats::EncodedImage texture, formats::AsJpegOrPng(image));
  LAMINA_ASSIGN_OR_RETURN(
      const formats::OutputFolder folder,
      formats::OutputFolder::Claim(arguments.folder, "template",
                                   {kTemplateFile, kTemplateMaterialFile, TextureName(texture)}));
  LAMINA_RETURN_IF_ERROR(WriteTemplate(folder, mesh, uvs, texture, picture.unit));
  WarnOfWeakTexture(CheckTexture(picture.pixels, uvs));
  return absl::StrFormat("Wrote %s: %d vertices, %d faces, on a picture of %.4g x %.4g %s%s.\n",
                         (folder / kTemplateFile).string(), mesh.vertices.cols(), mesh.faces.size(),
                         picture.size.x(), picture.size.y(), picture.unit,
                         arguments.unit.empty() && arguments.width ? " (if not, see --unit)" : "");
}

absl::Status MakeTemplate(const TemplateArguments& arguments) {
  LAMINA_ASSIGN_OR_RETURN(const std::string summary, WriteFlatTemplate(arguments));
  Print(summary);
  return absl::OkStatus();
}

}  // namespace lamina::cli
