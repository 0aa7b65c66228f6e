#include <algorithm>
#include <array>

#include "lamina/client/formats/camera/camera_file.h"

namespace lamina::formats {
namespace {

// Parameters are the focal lengths, cx, cy, and the coefficients in OpenCV's order.
struct ColmapModel {
  std::string_view name;
  size_t focal_lengths;
  size_t coefficients;
  LensModel lens;
};

constexpr std::array<ColmapModel, 11> kColmapModels = {{
    {"SIMPLE_PINHOLE", 1, 0, LensModel::kStandard},
    {"PINHOLE", 2, 0, LensModel::kStandard},
    {"SIMPLE_RADIAL", 1, 1, LensModel::kStandard},
    {"RADIAL", 1, 2, LensModel::kStandard},
    {"OPENCV", 2, 4, LensModel::kStandard},
    {"FULL_OPENCV", 2, 8, LensModel::kStandard},
    {"SIMPLE_FISHEYE", 1, 0, LensModel::kFisheye},
    {"FISHEYE", 2, 0, LensModel::kFisheye},
    {"SIMPLE_RADIAL_FISHEYE", 1, 1, LensModel::kFisheye},
    {"RADIAL_FISHEYE", 1, 2, LensModel::kFisheye},
    {"OPENCV_FISHEYE", 2, 4, LensModel::kFisheye},
}};

// CAMERA_ID MODEL WIDTH HEIGHT PARAMS...
absl::StatusOr<Camera> ParseColmapLine(const LineReader& line) {
  const auto words = line.words();
  if (words.size() < 4) return line.Error("expected CAMERA_ID MODEL WIDTH HEIGHT PARAMS");
  const auto model = std::find_if(kColmapModels.begin(), kColmapModels.end(),
                                  [&](const ColmapModel& known) { return known.name == words[1]; });
  if (model == kColmapModels.end()) {
    return line.Error("the model ", Quote(words[1]), " has no counterpart in OpenCV; calibrate ",
                      "with OPENCV or OPENCV_FISHEYE");
  }
  const size_t count = model->focal_lengths + 2 + model->coefficients;
  if (words.size() != 4 + count) {
    return line.Error(Quote(words[1]), " has ", count, " parameters, not ", words.size() - 4);
  }
  std::vector<double> numbers;
  for (size_t word = 2; word < words.size(); ++word) {
    LAMINA_ASSIGN_OR_RETURN(numbers.emplace_back(), line.Number(word));
  }
  const auto centre = numbers.begin() + 2 + model->focal_lengths;
  // COLMAP's origin is the image's corner, half a pixel before the first pixel's centre.
  return Camera{.width = ToInteger(numbers[0]).value_or(-1),
                .height = ToInteger(numbers[1]).value_or(-1),
                .fx = numbers[2],
                .fy = centre[-1],
                .cx = centre[0] - 0.5,
                .cy = centre[1] - 0.5,
                .lens = model->lens,
                .distortion = {centre + 2, numbers.end()}};
}

}  // namespace

absl::StatusOr<Camera> ParseColmapCamera(const Text& text, std::optional<int> id) {
  std::optional<Camera> camera;
  std::string parameters;
  for (LineReader line(text); line.Next();) {
    LAMINA_ASSIGN_OR_RETURN(const double line_id, line.Number(0));
    if (id && line_id != *id) continue;
    if (camera && line.From(1) != parameters) {
      return line.Error("this is a second, different camera; choose one with --camera-id");
    }
    parameters = line.From(1);
    LAMINA_ASSIGN_OR_RETURN(camera, ParseColmapLine(line));
  }
  if (!camera) return InvalidArgument(text.name, ": has no camera ", id.value_or(1));
  return *camera;
}

}  // namespace lamina::formats
