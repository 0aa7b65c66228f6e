#include <absl/strings/str_format.h>

#include <opencv2/imgproc.hpp>

#include "lamina/client/cli/commands.h"
#include "lamina/client/cli/input/surface_input.h"
#include "lamina/client/cli/shell/console.h"
#include "lamina/client/cli/template/flat_mesh.h"
#include "lamina/client/cli/template/template_files.h"
#include "lamina/client/cli/template/texture_check.h"

namespace lamina::cli {
namespace {

struct FlatPicture {
  cv::Mat pixels;
  cv::Mat1b mask;        // Empty if all of it is surface.
  Eigen::Vector2d size;  // In the user's unit.
};

absl::StatusOr<cv::Mat1b> ReadMask(const TemplateArguments& arguments, cv::Size picture) {
  const bool given = !arguments.mask.empty();
  LAMINA_ASSIGN_OR_RETURN(cv::Mat mask,
                          formats::ReadAlpha(given ? arguments.mask : arguments.picture));
  if (mask.empty() || cv::countNonZero(mask < 128) == 0) {
    if (!given) return cv::Mat1b();
    LAMINA_ASSIGN_OR_RETURN(const v1::Image image, formats::ReadImage(arguments.mask));
    LAMINA_ASSIGN_OR_RETURN(const cv::Mat colour, formats::PixelsOf(image));
    cv::cvtColor(colour, mask, cv::COLOR_BGR2GRAY);
  } else if (!given) {
    Tell("note", arguments.picture + ": its transparent parts are left out of the surface");
  }
  if (std::abs(mask.size().aspectRatio() / picture.aspectRatio() - 1) > 0.01) {
    return InvalidArgument(arguments.mask, ": is ", mask.cols, "x", mask.rows,
                           ", which does not scale to the picture's ", picture.width, "x",
                           picture.height);
  }
  double white = 0;  // Labelling tools write 0 and 1.
  cv::minMaxLoc(mask, nullptr, &white);
  cv::resize(mask > white / 2, mask, picture);
  return cv::Mat1b(mask > 127);
}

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
  picture.size.y() = arguments.height.value_or(arguments.width * cv::norm(homography.col(1)) /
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

}  // namespace

absl::Status MakeTemplate(const TemplateArguments& arguments) {
  LAMINA_ASSIGN_OR_RETURN(v1::Image image, formats::ReadImage(arguments.picture));
  FlatPicture picture;
  LAMINA_ASSIGN_OR_RETURN(picture.pixels, formats::PixelsOf(image));
  LAMINA_ASSIGN_OR_RETURN(picture.mask, ReadMask(arguments, picture.pixels.size()));
  const double unstretched = arguments.width / picture.pixels.size().aspectRatio();
  picture.size = {arguments.width, arguments.height.value_or(unstretched)};
  if (!arguments.corners.empty()) {
    LAMINA_RETURN_IF_ERROR(AsUsageError(Rectify(arguments, picture)));
    image = formats::ImageFromPixels(picture.pixels);
  } else if (std::abs(picture.size.y() / unstretched - 1) > 0.02) {
    Warn(absl::StrFormat("--height stretches the picture, which would be %.4g high", unstretched));
  }

  Mesh mesh = MeshRectangle(picture.size, arguments.vertices);
  if (!picture.mask.empty()) {
    LAMINA_ASSIGN_OR_RETURN(mesh, MeshOutline(picture.mask, picture.size, arguments.vertices));
  }
  const Eigen::Matrix2Xd uvs = UvsOfFlatMesh(mesh, picture.size);
  LAMINA_ASSIGN_OR_RETURN(const formats::EncodedImage texture, formats::AsJpegOrPng(image));
  LAMINA_ASSIGN_OR_RETURN(
      const formats::OutputFolder folder,
      formats::OutputFolder::Claim(arguments.folder, "template",
                                   {kTemplateFile, kTemplateMaterialFile, TextureName(texture)}));
  LAMINA_RETURN_IF_ERROR(WriteTemplate(folder, mesh, uvs, texture));
  Print(absl::StrFormat("Wrote %s: %d vertices, %d faces, on a picture of %.4g x %.4g.\n",
                        (folder / kTemplateFile).string(), mesh.vertices.cols(), mesh.faces.size(),
                        picture.size.x(), picture.size.y()));
  WarnOfWeakTexture(CheckTexture(picture.pixels, uvs));
  return absl::OkStatus();
}

}  // namespace lamina::cli
