#include "lamina/client/formats/camera/camera_file.h"

#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <numbers>

#include "lamina/client/formats/text/document.h"
#include "lamina/client/formats/text/matrix_file.h"

namespace lamina::formats {
namespace {

const Node* FindEntry(const Node& map, std::initializer_list<std::string_view> folded_keys) {
  for (const std::string_view key : folded_keys) {
    for (const Node& child : map.children) {
      if (child.kind != Node::Kind::kEmpty && FoldKey(child.key) == key) return &child;
    }
  }
  return nullptr;
}

// From a number, numbers in one string, nested lists, or a matrix with "data".
absl::Status CollectNumbers(const Text& text, const Node& node, std::vector<double>& numbers) {
  if (const Node* data = FindEntry(node, {"data"})) return CollectNumbers(text, *data, numbers);
  if (node.kind == Node::Kind::kEmpty) return text.Error(node.line, "a number is missing");
  for (const std::string_view word : SplitWords(node.scalar, " \t\n")) {
    const std::optional<double> value = ParseNumber(word);
    if (!value) return text.Error(node.line, Quote(word), " is not a finite number");
    numbers.push_back(*value);
  }
  for (const Node& child : node.children) {
    LAMINA_RETURN_IF_ERROR(CollectNumbers(text, child, numbers));
  }
  return absl::OkStatus();
}

// Empty if there is no such node; otherwise `count` numbers, or any number if that is 0.
absl::StatusOr<std::vector<double>> NumbersOf(const Text& text, const Node* node, size_t count) {
  std::vector<double> numbers;
  if (node == nullptr) return numbers;
  LAMINA_RETURN_IF_ERROR(CollectNumbers(text, *node, numbers));
  if (count != 0 && numbers.size() != count) {
    return text.Error(node->line, node->key, " has ", numbers.size(), " numbers, not ", count);
  }
  return numbers;
}

absl::StatusOr<Camera> CameraFromMatrix(const Text& text, int line, Eigen::Matrix3d matrix) {
  // MATLAB and Open3D store it transposed; the zeros tell which way round it is.
  if (!matrix.isUpperTriangular() && matrix.isLowerTriangular()) matrix.transposeInPlace();
  if (!matrix.isUpperTriangular() || std::abs(matrix(2, 2) - 1) > 1e-9) {
    return text.Error(line, "a camera matrix has the rows fx s cx, 0 fy cy and 0 0 1");
  }
  return Camera{.fx = matrix(0, 0),
                .fy = matrix(1, 1),
                .cx = matrix(0, 2),
                .cy = matrix(1, 2),
                .skew = matrix(0, 1)};
}

const Node* FindCameraMatrix(const Node& map) {
  return FindEntry(map, {"cameramatrix", "k", "intrinsicmatrix", "mtx", "intrinsics"});
}

// The maps that hold a camera matrix, at any depth.
void FindCalibrations(const Node& node, std::vector<const Node*>& found) {
  const Node* matrix = FindCameraMatrix(node);
  if (matrix != nullptr && FindCameraMatrix(*matrix) == nullptr) return found.push_back(&node);
  for (const Node& child : node.children) FindCalibrations(child, found);
}

absl::Status ReadCalibratedSize(const Text& text, const Node& map, Camera& camera) {
  const Node* width = FindEntry(map, {"imagewidth", "width"});
  const Node* height = FindEntry(map, {"imageheight", "height"});
  const Node* both = FindEntry(map, {"imagesize", "resolution", "cameraresolution", "dim"});
  LAMINA_ASSIGN_OR_RETURN(std::vector<double> size, NumbersOf(text, both, 2));
  if (width != nullptr || height != nullptr) {
    size.clear();
    for (const Node* side : {width, height}) {
      LAMINA_ASSIGN_OR_RETURN(const std::vector<double> value, NumbersOf(text, side, 1));
      size.push_back(value.empty() ? -1 : value[0]);
    }
  }
  if (size.empty()) return absl::OkStatus();
  camera.width = ToInteger(size[0]).value_or(-1);
  camera.height = ToInteger(size[1]).value_or(-1);
  if (camera.width >= 0 && camera.height >= 0) return absl::OkStatus();
  const Node* given = width != nullptr ? width : height != nullptr ? height : both;
  return text.Error(given->line, "the image needs a width and a height in whole pixels");
}

absl::Status ReadLens(const Text& text, const Node& map, Camera& camera) {
  const Node* coefficients =
      FindEntry(map, {"distortioncoefficients", "distortioncoeffs", "distcoeffs", "distcoeff",
                      "distcoefs", "distortion", "dist", "d"});
  LAMINA_ASSIGN_OR_RETURN(camera.distortion, NumbersOf(text, coefficients, 0));
  for (const Node& entry : map.children) {
    // Ignoring the distortion because of its name would give wrong shapes without a word.
    const std::string key = FoldKey(entry.key);
    if (coefficients == nullptr && !entry.children.empty() &&
        key.find("dist") != std::string::npos) {
      return text.Error(entry.line, "if ", Quote(entry.key), " holds k1, k2, p1, p2 and so on, ",
                        "name it distortion_coefficients");
    }
  }
  if (const Node* flag = FindEntry(map, {"fisheyemodel", "fisheye"})) {
    if (flag->scalar == "1" || Lower(flag->scalar) == "true") camera.lens = LensModel::kFisheye;
  }
  const Node* model = FindEntry(map, {"distortionmodel"});
  if (model == nullptr) return absl::OkStatus();
  const std::string name = FoldKey(model->scalar);
  if (name == "equidistant" || name == "fisheye") {
    camera.lens = LensModel::kFisheye;
  } else if (!name.empty() && name != "plumbbob" && name != "rationalpolynomial" &&
             name != "radtan" && name != "none") {
    return text.Error(model->line, "distortion_model is ", Quote(model->scalar),
                      ", but must be plumb_bob, rational_polynomial, equidistant or fisheye");
  }
  return absl::OkStatus();
}

absl::StatusOr<Camera> ParseCameraDocument(const Text& text) {
  LAMINA_ASSIGN_OR_RETURN(const Node root, ParseDocument(text));
  std::vector<const Node*> found;
  FindCalibrations(root, found);
  if (found.empty()) return text.Error(1, "there is no camera_matrix (or K); is it a calibration?");
  if (found.size() > 1) {
    return text.Error(found[1]->line, "here begins a second camera; keep only the one to use");
  }
  const Node& map = *found[0];
  const Node* matrix = FindCameraMatrix(map);
  LAMINA_ASSIGN_OR_RETURN(std::vector<double> k, NumbersOf(text, matrix, 0));
  if (k.size() == 4 && FoldKey(matrix->key) == "intrinsics") {  // Kalibr's fx, fy, cx, cy.
    k = {k[0], 0, k[2], 0, k[1], k[3], 0, 0, 1};
  }
  if (k.size() != 9) {
    return text.Error(matrix->line, matrix->key, " has ", k.size(), " numbers, not 9");
  }
  LAMINA_ASSIGN_OR_RETURN(
      Camera camera, CameraFromMatrix(text, matrix->line, Eigen::Matrix3d(k.data()).transpose()));
  LAMINA_RETURN_IF_ERROR(ReadCalibratedSize(text, map, camera));
  LAMINA_RETURN_IF_ERROR(ReadLens(text, map, camera));
  return camera;
}

absl::StatusOr<Camera> ParseBareCamera(const Text& text) {
  LAMINA_ASSIGN_OR_RETURN(TextMatrix matrix, ParseMatrix(text));
  if (matrix.values.size() != 9) {
    return text.Error(matrix.lines[0], "a camera matrix is 3x3, but this is ", matrix.values.rows(),
                      "x", matrix.values.cols());
  }
  return CameraFromMatrix(text, matrix.lines[0], matrix.values.reshaped<Eigen::RowMajor>(3, 3));
}

absl::StatusOr<Camera> ParseAnyCamera(const Text& text, std::optional<int> colmap_id) {
  LineReader line(text);
  do {
    if (!line.Next()) return InvalidArgument(text.name, ": is empty");
  } while (line.words()[0].starts_with('%'));
  const auto words = line.words();
  if (words.size() > 4 && ParseNumber(words[0]) && std::isalpha(words[1][0] & 0x7F) != 0) {
    return ParseColmapCamera(text, colmap_id);
  }
  const bool bare =
      words[0].find_first_of("0123456789+.[") == 0 && text.content.find('{') == std::string::npos;
  return bare ? ParseBareCamera(text) : ParseCameraDocument(text);
}

std::string FormatOpenCvMatrix(const char* name, size_t rows, const std::vector<double>& values) {
  const auto digits = [](std::string* out, double value) {
    absl::StrAppendFormat(out, "%.12g", value);
  };
  return absl::StrFormat("%s: !!opencv-matrix\n   rows: %d\n   cols: %d\n   dt: d\n   data: [%s]\n",
                         name, rows, values.size() / rows, absl::StrJoin(values, ", ", digits));
}

}  // namespace

absl::StatusOr<Camera> ParseCamera(const Text& text, std::optional<int> colmap_id) {
  LAMINA_ASSIGN_OR_RETURN(Camera camera, ParseAnyCamera(text, colmap_id));
  // OpenCV's calibration sample pads a fisheye's coefficients with zeros.
  while (!camera.distortion.empty() && camera.distortion.back() == 0) camera.distortion.pop_back();
  LAMINA_RETURN_IF_ERROR(InFile(text.name, ValidateCamera(camera)));
  return camera;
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
