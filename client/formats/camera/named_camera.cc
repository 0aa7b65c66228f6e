// A camera from the named values of any calibration file.
#include <absl/strings/str_join.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "lamina/client/formats/camera/camera_entries.h"
#include "lamina/client/formats/camera/camera_file.h"

namespace lamina::formats {
namespace {

using Part = CameraPart;

bool HasAnyOf(const std::string& name, std::string_view words) {
  return std::ranges::any_of(SplitWords(words), [&](std::string_view word) {
    return name.find(word) != std::string::npos;
  });
}

bool IsZero(const CameraEntry& entry) {
  return entry.numbers.ok() && std::ranges::all_of(*entry.numbers, [](double x) { return x == 0; });
}

bool MayDescribeLens(const CameraEntry& entry) {
  const bool coefficient = entry.name.size() == 2 && entry.name.find_first_of("kpdsr") == 0 &&
                           entry.name.find_first_of("0123456789") == 1 && entry.numbers.ok() &&
                           entry.numbers->size() == 1;
  return coefficient || IsAmong(entry.name, "xi omega") || entry.part() == Part::kDistortion ||
         (HasAnyOf(entry.name + " " + entry.group, kLensWords) &&
          !HasAnyOf(entry.name, "distance"));
}

// The first entry of each camera in the file.
std::vector<const CameraEntry*> FindCameras(const std::vector<CameraEntry>& entries) {
  const auto with = [&](std::initializer_list<Part> parts, bool fitting) {
    std::vector<const CameraEntry*> found;
    std::set<std::string> scopes;
    for (const CameraEntry& entry : entries) {
      if (std::ranges::count(parts, entry.part()) > 0 && (!fitting || entry.Fits(*entry.row)) &&
          scopes.insert(entry.scope).second) {
        found.push_back(&entry);
      }
    }
    return found;
  };
  std::vector<const CameraEntry*> found = with({Part::kMatrix, Part::kPinhole, Part::kFx}, true);
  if (found.empty()) found = with({Part::kMatrix, Part::kFx}, false);
  if (found.empty()) found = with({Part::kFocalLengths}, true);
  return found.empty() ? with({Part::kProjection}, true) : found;
}

class CameraReader {
 public:
  CameraReader(const Text& text, const std::vector<CameraEntry>& entries, const CameraEntry& anchor,
               const CameraConvention& convention, Notices& notices)
      : text_(text),
        entries_(entries),
        anchor_(anchor),
        convention_(convention),
        notices_(notices) {}

  absl::StatusOr<Camera> Read(bool fisheye, bool only_camera) {
    LAMINA_RETURN_IF_ERROR(ReadLens());
    if (fisheye) camera_.lens = LensModel::kFisheye;
    LAMINA_RETURN_IF_ERROR(ReadPinhole());
    LAMINA_RETURN_IF_ERROR(ReadSize());
    LAMINA_RETURN_IF_ERROR(CheckUnits());
    LAMINA_RETURN_IF_ERROR(ReadDistortion());
    LAMINA_RETURN_IF_ERROR(ReadRoiAndBinning());
    LAMINA_RETURN_IF_ERROR(NameTheRest(only_camera));
    return camera_;
  }

 private:
  using Numbers = std::vector<double>;

  // The one nearest to the camera, or null.
  const CameraEntry* Take(Part part, std::string_view name = {}) {
    const CameraEntry* best = nullptr;
    const auto rank = [](const CameraEntry& entry) {
      return std::pair(entry.scope.size(), entry.Fits(*entry.row));
    };
    for (const CameraEntry& entry : entries_) {
      if (entry.part() == part && (name.empty() || entry.name == name) &&
          anchor_.scope.starts_with(entry.scope) &&
          (best == nullptr || rank(entry) > rank(*best))) {
        best = &entry;
      }
    }
    used_.insert(best);
    return best;
  }

  // Empty if there is no such entry.
  absl::StatusOr<Numbers> NumbersOf(const CameraEntry* entry) const {
    if (entry == nullptr) return Numbers();
    if (!entry->numbers.ok() || entry->Fits(*entry->row)) return entry->numbers;
    const PartNames& row = *entry->row;
    return text_.Error(entry->line, entry->key, " has ", entry->numbers->size(), " numbers, not ",
                       entry->numbers->size() < row.fewest ? row.fewest : row.most);
  }

  // Leaves `value` if there is no such entry.
  absl::Status Update(Part part, double& value, std::string_view name = {}) {
    LAMINA_ASSIGN_OR_RETURN(const Numbers numbers, NumbersOf(Take(part, name)));
    if (!numbers.empty()) value = numbers[0];
    return absl::OkStatus();
  }

  absl::Status ReadLens() {
    std::optional<LensNames::Kind> lens;
    for (const CameraEntry& entry : entries_) {
      if (!anchor_.scope.starts_with(entry.scope)) continue;
      if (entry.part() == Part::kFisheyeFlag) {
        used_.insert(&entry);
        if (IsAmong(Lower(entry.text), "1 true yes")) lens = LensNames::kFisheye;
      }
      if (entry.part() != Part::kLens && entry.part() != Part::kLensOrOther) continue;
      std::string name = FoldKey(entry.text);
      for (const std::string_view prefix : {"distortion.", "rs2distortion"}) {
        if (name.starts_with(prefix)) name.erase(0, prefix.size());
      }
      const auto known = std::ranges::find_if(
          kLensNames, [&](const LensNames& names) { return IsAmong(name, names.names); });
      if (known == kLensNames.end() && entry.part() == Part::kLensOrOther) continue;
      if (known == kLensNames.end() || known->kind == LensNames::kOther) {
        return text_.Error(entry.line, entry.key, " is ", Quote(entry.text), ", which is not a ",
                           "model of OpenCV's, such as plumb_bob, rational_polynomial or fisheye; ",
                           "calibrate with one, or undistort the frames");
      }
      used_.insert(&entry);
      // Kalibr calls a camera with a fisheye lens "pinhole" too.
      lens = std::max(lens.value_or(known->kind), known->kind);
    }
    lens_ = lens.value_or(convention_.fisheye ? LensNames::kFisheye : LensNames::kStandard);
    if (lens_ == LensNames::kFisheye) camera_.lens = LensModel::kFisheye;
    return absl::OkStatus();
  }

  absl::Status ReadMatrix(const CameraEntry& entry) {
    LAMINA_ASSIGN_OR_RETURN(const Numbers k, NumbersOf(&entry));
    if (k.size() != 9 && k.size() != 12 && k.size() != 16) {
      return text_.Error(entry.line, entry.key, " has ", k.size(), " numbers, not 9");
    }
    Eigen::Matrix3d matrix;
    for (size_t i = 0; i < 9; ++i)
      matrix(i / 3, i % 3) = k[i / 3 * (k.size() == 9 ? 3 : 4) + i % 3];
    // MATLAB and Open3D store it transposed; the zeros tell which way round it is.
    if (!matrix.isUpperTriangular() && matrix.isLowerTriangular()) matrix.transposeInPlace();
    if (!matrix.isUpperTriangular() || std::abs(matrix(2, 2) - 1) > 1e-9) {
      return text_.Error(entry.line, "a camera matrix has the rows fx s cx, 0 fy cy and 0 0 1");
    }
    if (k.size() > 9 && (k[3] != 0 || k[7] != 0 || k[11] != 0)) {
      notices_.push_back(
          "the matrix's fourth column is not used: results are in this camera's own frame");
    }
    SetPinhole({matrix(0, 0), matrix(1, 1), matrix(0, 2), matrix(1, 2)});
    camera_.skew = matrix(0, 1);
    from_matrix_ = true;
    return absl::OkStatus();
  }

  void SetPinhole(const Numbers& pinhole) {
    camera_.fx = pinhole[0];
    camera_.fy = pinhole[1];
    camera_.cx = pinhole[2] - convention_.first_pixel;
    camera_.cy = pinhole[3] - convention_.first_pixel;
  }

  absl::Status ReadPinhole() {
    used_.insert(&anchor_);
    if (anchor_.part() == Part::kMatrix || anchor_.part() == Part::kProjection) {
      return ReadMatrix(anchor_);
    }
    Numbers pinhole(4, NAN);
    if (anchor_.part() == Part::kPinhole) {
      LAMINA_ASSIGN_OR_RETURN(pinhole, NumbersOf(&anchor_));
    } else {
      const bool pair = anchor_.part() == Part::kFocalLengths;
      LAMINA_ASSIGN_OR_RETURN(const Numbers focal, NumbersOf(&anchor_));
      LAMINA_ASSIGN_OR_RETURN(const Numbers centre, NumbersOf(Take(Part::kCentre)));
      pinhole[0] = focal[0];
      pinhole[1] = pair ? focal.back() : focal[0];
      std::ranges::copy(centre, pinhole.begin() + 2);
      LAMINA_RETURN_IF_ERROR(Update(Part::kFy, pinhole[1]));
      LAMINA_RETURN_IF_ERROR(Update(Part::kCx, pinhole[2]));
      LAMINA_RETURN_IF_ERROR(Update(Part::kCy, pinhole[3]));
    }
    if (std::isnan(pinhole[2] + pinhole[3])) {
      return text_.Error(anchor_.line, "there is a focal length, but no cx and cy; add them, or ",
                         "give it as --focal");
    }
    SetPinhole(pinhole);
    return Update(Part::kSkew, camera_.skew);
  }

  absl::Status ReadSize() {
    const CameraEntry* width = Take(Part::kWidth);
    const CameraEntry* height = Take(Part::kHeight);
    const CameraEntry* given = width != nullptr ? width : height;
    Numbers size = {-1, -1};
    if (given != nullptr) {
      LAMINA_RETURN_IF_ERROR(Update(Part::kWidth, size[0]));
      LAMINA_RETURN_IF_ERROR(Update(Part::kHeight, size[1]));
    } else {
      given = Take(Part::kSize);
      if (given == nullptr) return absl::OkStatus();
      LAMINA_ASSIGN_OR_RETURN(size, NumbersOf(given));
      if (convention_.height_first) std::swap(size[0], size[1]);
      const auto off_centre = [&](double x, double y) {
        return std::hypot(camera_.cx - x / 2, camera_.cy - y / 2);
      };
      if (3 * off_centre(size[1], size[0]) < off_centre(size[0], size[1])) {
        std::swap(size[0], size[1]);
        notices_.push_back(absl::StrCat(given->key, " is taken as ", size[0], " wide and ", size[1],
                                        " high, since the principal point fits only that"));
      }
    }
    camera_.width = ToInteger(size[0]).value_or(-1);
    camera_.height = ToInteger(size[1]).value_or(-1);
    if (camera_.width >= 0 && camera_.height >= 0) return absl::OkStatus();
    return text_.Error(given->line, "the image needs a width and a height in whole pixels");
  }

  // Tools give loose numbers also in millimetres, as shares of the image, or from its middle.
  absl::Status CheckUnits() const {
    const double least = 0.05 * std::max({20.0, 1.0 * camera_.width, 2 * camera_.cx});
    if (from_matrix_ || std::min(camera_.fx, camera_.cx) > least) return absl::OkStatus();
    return text_.Error(anchor_.line, "the focal length is ", camera_.fx, " and cx is ", camera_.cx,
                       "; both must be in pixels, and cx from the image's left edge");
  }

  absl::Status ReadDistortion() {
    const CameraEntry* list = Take(Part::kDistortion);
    LAMINA_ASSIGN_OR_RETURN(camera_.distortion, NumbersOf(list));
    if (list == nullptr) LAMINA_RETURN_IF_ERROR(ReadNamedCoefficients());
    if (lens_ == LensNames::kNearlyStandard && camera_.Distorts()) {
      notices_.emplace_back("RealSense's variant of Brown-Conrady is taken as OpenCV's model");
    }
    return absl::OkStatus();
  }

  absl::Status ReadNamedCoefficients() {
    constexpr std::array<size_t, 6> kRadialPlaces = {0, 1, 4, 5, 6, 7};
    const std::vector<std::string_view> names = SplitWords(kCoefficientNames);
    Numbers all(names.size());
    LAMINA_ASSIGN_OR_RETURN(const Numbers radial, NumbersOf(Take(Part::kRadial)));
    LAMINA_ASSIGN_OR_RETURN(const Numbers tangential, NumbersOf(Take(Part::kTangential)));
    for (size_t i = 0; i < radial.size(); ++i) all[kRadialPlaces[i]] = radial[i];
    std::ranges::copy(tangential, all.begin() + 2);
    for (size_t i = 0; i < names.size(); ++i) {
      LAMINA_RETURN_IF_ERROR(Update(Part::kCoefficient, all[i], names[i]));
    }
    const auto has = [&](const char* name) { return Take(Part::kCoefficient, name) != nullptr; };
    if (camera_.lens == LensModel::kFisheye) {
      // VINS counts them from k2.
      const size_t first = has("k5") && !has("k1") ? 1 : 0;
      for (size_t i = first; i < first + 4; ++i) {
        camera_.distortion.push_back(std::exchange(all[kRadialPlaces[i]], 0));
      }
      if (std::ranges::count(all, 0.0) == std::ssize(all)) return absl::OkStatus();
      return text_.Error(anchor_.line, "a fisheye has only k1 to k4, but there are others");
    }
    if (all[5] != 0 && radial.size() < 6 && !has("k6")) {
      return text_.Error(anchor_.line, "k4 without k5 and k6 is not of OpenCV's usual model; if ",
                         "the lens is a fisheye, give --fisheye");
    }
    camera_.distortion = all;
    return absl::OkStatus();
  }

  // ROS calibrates the whole sensor, and then says which part of it the images show.
  absl::Status ReadRoiAndBinning() {
    const auto read_axis = [&](std::array<Part, 3> parts, int& side, double& focal,
                               double& centre) -> absl::Status {
      std::array<double, 3> values = {};
      for (size_t i = 0; i < 3; ++i) LAMINA_RETURN_IF_ERROR(Update(parts[i], values[i]));
      const double binning = std::max(1.0, values[2]);
      side = ToInteger(std::floor((values[1] > 0 ? values[1] : side) / binning)).value_or(-1);
      focal /= binning;
      centre -= values[0];
      if (binning > 1) centre = (centre + 0.5) / binning - 0.5;
      return absl::OkStatus();
    };
    const Camera whole = camera_;
    LAMINA_RETURN_IF_ERROR(read_axis({Part::kRoiX, Part::kRoiWidth, Part::kBinningX}, camera_.width,
                                     camera_.fx, camera_.cx));
    LAMINA_RETURN_IF_ERROR(read_axis({Part::kRoiY, Part::kRoiHeight, Part::kBinningY},
                                     camera_.height, camera_.fy, camera_.cy));
    if (camera_.width != whole.width || camera_.height != whole.height) {
      camera_.skew *= camera_.fx / whole.fx;
      notices_.push_back(
          absl::StrCat("its roi and binning make the images ", camera_.width, "x", camera_.height));
    }
    return absl::OkStatus();
  }

  absl::Status NameTheRest(bool only_camera) {
    constexpr size_t kMostNamed = 8;
    std::vector<std::string> names;
    for (const CameraEntry& entry : entries_) {
      const bool near = anchor_.scope.starts_with(entry.scope);
      if (used_.contains(&entry) || IsZero(entry)) continue;
      const bool of_lens =
          (near || only_camera || entry.scope.starts_with(anchor_.scope)) && MayDescribeLens(entry);
      const bool has_lens = std::ranges::any_of(used_, [](const CameraEntry* used) {
        return used != nullptr && used->numbers.ok() && used->part() != Part::kFisheyeFlag &&
               MayDescribeLens(*used);
      });
      // Ignoring the distortion because of its name would give wrong shapes without a word.
      if (of_lens && !has_lens && (entry.numbers.ok() || entry.text.empty())) {
        return text_.Error(entry.line, "if ", Quote(entry.key), " holds k1, k2, p1, p2 and so on, ",
                           "name it distortion_coefficients, beside the camera's matrix; if not, ",
                           "remove it");
      }
      const bool idle =
          !entry.numbers.ok() || HasAnyOf(entry.name, kIdleWords) || IsAmong(entry.name, "r t p") ||
          (from_matrix_ && entry.part() >= Part::kFocalLengths && entry.part() <= Part::kSkew);
      const bool odd_model = entry.part() == Part::kLensOrOther && entry.numbers.ok();
      if ((of_lens || (near && (!idle || odd_model))) && names.size() < kMostNamed) {
        names.push_back(Quote(entry.key));
      }
    }
    if (!names.empty()) notices_.push_back("not used: " + absl::StrJoin(names, ", "));
    return absl::OkStatus();
  }

  const Text& text_;
  const std::vector<CameraEntry>& entries_;
  const CameraEntry& anchor_;
  const CameraConvention& convention_;
  Notices& notices_;

  Camera camera_;
  LensNames::Kind lens_ = LensNames::kStandard;
  bool from_matrix_ = false;
  std::set<const CameraEntry*> used_;
};

}  // namespace

absl::StatusOr<Camera> ReadNamedCamera(const Text& text, const Node& root,
                                       const CameraChoice& choice, Notices& notices) {
  const CameraEntries list = ListCameraEntries(text, root);
  const CameraConvention& convention =
      *std::ranges::find_if(kCameraConventions, [&](const CameraConvention& tool) {
        return tool.keys.empty() ||
               std::ranges::any_of(SplitWords(tool.keys),
                                   [&](std::string_view key) { return list.keys.contains(key); });
      });
  const std::vector<const CameraEntry*> cameras = FindCameras(list.entries);
  const bool has_matrix =
      !cameras.empty() && cameras[0]->part() == Part::kMatrix && cameras[0]->Fits(*cameras[0]->row);
  if (!convention.refusal.empty() && !has_matrix) {
    return InvalidArgument(text.name, ": ", std::string(convention.refusal));
  }
  if (cameras.empty()) {
    return absl::NotFoundError(absl::StrCat(
        text.name,
        ": has neither a camera_matrix (or K) nor a number for each of fx, fy, cx and cy",
        list.entries.empty() ? "" : ", but names such as " + Quote(list.entries[0].key),
        "; is it a calibration?"));
  }
  const int count = static_cast<int>(cameras.size());
  if (count > 1 && (!choice.id || *choice.id < 1 || *choice.id > count)) {
    return text.Error(cameras[1]->line,
                      "here begins a second camera, as of a stereo pair or a rig; ",
                      "choose one with --camera-id, from 1 to ", count, " in the file's order");
  }
  const CameraEntry& anchor = *cameras[count > 1 ? choice.id.value_or(1) - 1 : 0];
  if (count > 1) {
    notices.push_back(
        absl::StrCat("using the camera of ", Quote(anchor.key), " on line ", anchor.line));
  }
  return CameraReader(text, list.entries, anchor, convention, notices)
      .Read(choice.fisheye, count == 1);
}

}  // namespace lamina::formats
