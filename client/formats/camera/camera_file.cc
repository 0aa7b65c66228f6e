#include "lamina/client/formats/camera/camera_file.h"

#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "lamina/client/formats/camera/numpy_file.h"
#include "lamina/client/formats/camera/settings_text.h"

namespace lamina::formats {
namespace {

// YAML takes much plain text for one long value or for a mistake, so then that is tried too.
absl::StatusOr<Camera> ParseNamedText(const Text& text, const CameraChoice& choice,
                                      Notices& notices) {
  const absl::StatusOr<Node> document = ParseDocument(text);
  absl::StatusOr<Camera> camera =
      document.ok() ? ReadNamedCamera(text, *document, choice, notices) : document.status();
  // A damaged document must not be read in part.
  const bool structured = Trim(text.content).find_first_of("<{") == 0 ||
                          (!document.ok() && text.content.find('=') == std::string::npos &&
                           (text.content.find(":\n ") != std::string::npos ||
                            text.content.find(": !!") != std::string::npos));
  if (structured || (document.ok() && !absl::IsNotFound(camera.status()))) return camera;
  absl::StatusOr<Camera> plain = ReadNamedCamera(text, ParseSettings(text), choice, notices);
  return absl::IsNotFound(plain.status()) ? camera : plain;
}

absl::StatusOr<Camera> ParseCameraText(const Text& text, const CameraChoice& choice,
                                       Notices& notices) {
  LineReader line(text);
  do {
    if (!line.Next()) return InvalidArgument(text.name, ": is empty");
  } while (line.words()[0].starts_with('%'));
  const auto words = line.words();
  if (words.size() > 4 && ParseNumber(words[0]) && std::isalpha(words[1][0] & 0x7F) != 0) {
    return ParseColmapCamera(text, choice.id);
  }
  const std::string_view first = line.From(0);
  const size_t start = std::min(first.find_first_not_of("[ \t"), first.size());
  const bool unnamed = text.content.find('{') == std::string::npos &&
                       (start == first.size() || first.find_first_of("0123456789+.") == start);
  const bool dso = IsDsoCamera(text);
  if (!unnamed && !dso) return ParseNamedText(text, choice, notices);
  LAMINA_ASSIGN_OR_RETURN(const Node root, dso ? ParseDsoCamera(text) : ParseUnnamedCamera(text));
  return ReadNamedCamera(text, root, choice, notices);
}

absl::StatusOr<Camera> ParseAnyCamera(const std::string& name, std::string_view bytes,
                                      const CameraChoice& choice, Notices& notices) {
  if (bytes.starts_with("MATLAB ") && bytes.find("MAT-file") < 20) {
    return InvalidArgument(name, ": MATLAB's .mat is not read; save jsonencode(toStruct(params))");
  }
  if (bytes.starts_with('\x80')) {
    return InvalidArgument(name, ": a Python pickle is not read; save the calibration with ",
                           "numpy.savez(FILE, mtx=..., dist=...)");
  }
  if (IsZip(bytes)) {
    const absl::StatusOr<Node> arrays = ParseNpz(bytes);
    if (!arrays.ok()) return InvalidArgument(name, ": is ", arrays.status().message());
    return ReadNamedCamera({name, ""}, *arrays, choice, notices);
  }
  if (IsNpy(bytes)) {
    const absl::StatusOr<std::string> numbers = ParseNpy(bytes);
    if (numbers.ok()) return ParseCameraText({name, *numbers}, choice, notices);
    return InvalidArgument(name, ": holds ", numbers.status().message(),
                           "; save the calibration with numpy.savez(FILE, mtx=..., dist=...)");
  }
  LAMINA_ASSIGN_OR_RETURN(const Text text, DecodeText(name, bytes));
  return ParseCameraText(text, choice, notices);
}

std::string FormatOpenCvMatrix(const char* name, size_t rows, const std::vector<double>& values) {
  const auto digits = [](std::string* out, double value) {
    absl::StrAppendFormat(out, "%.12g", value);
  };
  return absl::StrFormat("%s: !!opencv-matrix\n   rows: %d\n   cols: %d\n   dt: d\n   data: [%s]\n",
                         name, rows, values.size() / rows, absl::StrJoin(values, ", ", digits));
}

}  // namespace

absl::StatusOr<Camera> ParseCameraFile(const std::string& name, std::string_view bytes,
                                       const CameraChoice& choice, Notices& notices) {
  LAMINA_ASSIGN_OR_RETURN(Camera camera, ParseAnyCamera(name, bytes, choice, notices));
  if (choice.fisheye) camera.lens = LensModel::kFisheye;
  // OpenCV's calibration sample pads a fisheye's coefficients with zeros.
  while (!camera.distortion.empty() && camera.distortion.back() == 0) camera.distortion.pop_back();
  LAMINA_RETURN_IF_ERROR(InFile(name, ValidateCamera(camera)));
  return camera;
}

absl::StatusOr<Camera> ParseCamera(const Text& text, std::optional<int> id) {
  Notices notices;
  return ParseCameraFile(text.name, text.content, {id}, notices);
}

std::string DescribeCamera(const Camera& camera) {
  std::string text =
      camera.width == 0 ? "any size" : absl::StrCat(camera.width, "x", camera.height);
  absl::StrAppend(&text, ", fx ", camera.fx, ", fy ", camera.fy, ", cx ", camera.cx, ", cy ",
                  camera.cy);
  if (camera.skew != 0) absl::StrAppend(&text, ", skew ", camera.skew);
  if (camera.lens == LensModel::kFisheye) text += ", fisheye";
  if (camera.distortion.empty()) return text + ", no distortion";
  return text + ", distortion " + absl::StrJoin(camera.distortion, " ");
}

std::string FormatCamera(const Camera& camera) {
  const bool fisheye = camera.lens == LensModel::kFisheye;
  std::vector<double> distortion = camera.distortion;
  distortion.resize(std::max<size_t>(distortion.size(), fisheye ? 4 : 5));
  return absl::StrCat(
      "%YAML:1.0\n---\nimage_width: ", camera.width, "\nimage_height: ", camera.height, "\n",
      FormatOpenCvMatrix("camera_matrix", 3,
                         {camera.fx, camera.skew, camera.cx, 0, camera.fy, camera.cy, 0, 0, 1}),
      fisheye ? "distortion_model: fisheye\n" : "",
      FormatOpenCvMatrix("distortion_coefficients", 1, distortion));
}

Camera CameraFromFocalLength(double focal_px, ImageSize size) {
  return {.width = size.width,
          .height = size.height,
          .fx = focal_px,
          .fy = focal_px,
          .cx = (size.width - 1) / 2.0,
          .cy = (size.height - 1) / 2.0};
}

double FocalLengthFromFieldOfView(double degrees, int width) {
  return width / (2 * std::tan(degrees * std::numbers::pi / 360));
}

absl::StatusOr<Camera> FitCamera(const Camera& camera, ImageSize size, Notices& notices) {
  Camera fitted = camera;
  fitted.width = size.width;
  fitted.height = size.height;
  const std::string image = absl::StrCat(size.width, "x", size.height);
  if (camera.width == 0) {
    if (std::abs(camera.cx / size.width - 0.5) > 0.15 ||
        std::abs(camera.cy / size.height - 0.5) > 0.15) {
      notices.push_back(absl::StrCat("the calibration states no size, and its principal point (",
                                     camera.cx, ", ", camera.cy, ") is far from the middle of ",
                                     image, "; was it made at another resolution?"));
    }
    return fitted;
  }
  if (camera.width == size.width && camera.height == size.height) return fitted;

  const std::string calibrated = absl::StrCat(camera.width, "x", camera.height);
  const double scale_x = static_cast<double>(size.width) / camera.width;
  const double scale_y = static_cast<double>(size.height) / camera.height;
  // Scaling rounds the smaller image's sides, often to even numbers, as in 854x480.
  const double rounding = 1.0 / std::min({size.width, size.height, camera.width, camera.height});
  if (std::abs(scale_x / scale_y - 1) > rounding) {
    const bool turned =
        std::abs(1.0 * size.width * camera.width / size.height / camera.height - 1) < rounding;
    return InvalidArgument("the calibration is for ", calibrated, ", but the image is ", image,
                           turned ? ", turned by 90 degrees" : ", which has another aspect",
                           "; calibrate in the mode that took the image");
  }
  // Scaling keeps the image's corner in place, and that lies at (-0.5, -0.5).
  fitted.fx *= scale_x;
  fitted.skew *= scale_x;
  fitted.fy *= scale_y;
  fitted.cx = (camera.cx + 0.5) * scale_x - 0.5;
  fitted.cy = (camera.cy + 0.5) * scale_y - 0.5;
  notices.push_back(absl::StrCat("rescaled the calibration from ", calibrated, " to ", image));
  return fitted;
}

}  // namespace lamina::formats
