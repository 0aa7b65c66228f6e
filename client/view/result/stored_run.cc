#include "lamina/client/view/result/stored_run.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <sys/stat.h>

#include <nlohmann/json.hpp>

#include "lamina/client/cli/shell/console.h"
#include "lamina/client/formats/frames/frame_source.h"
#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/text/output_folder.h"
#include "lamina/client/formats/text/record_reader.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::view {
namespace {

constexpr const char* kRowsFile = "frames.csv";

// Takes the rest shape and the unit from the text of surface.json.
absl::Status TakeRestShape(const std::string& text, cli::Surface& surface) {
  try {
    const nlohmann::json json = nlohmann::json::parse(text);
    const std::vector<double> rest = json.at("rest_vertices");
    if (std::ssize(rest) != surface.mesh.vertices.size()) {
      return InvalidArgument("it has other vertices than the meshes");
    }
    surface.mesh.vertices = Eigen::Map<const Points>(rest.data(), 3, std::ssize(rest) / 3);
    if (const auto& unit = json.at("metres_per_unit"); unit.is_number()) {
      surface.metres_per_unit = unit.get<double>();
    }
    return absl::OkStatus();
  } catch (const nlohmann::json::exception& error) {
    return InvalidArgument(error.what());
  }
}

}  // namespace

absl::StatusOr<std::unique_ptr<StoredRun>> StoredRun::Open(const formats::Path& folder,
                                                           const cli::CameraArguments& camera,
                                                           bool growing) {
  std::error_code ignored;
  std::unique_ptr<StoredRun> run(
      new StoredRun(std::filesystem::canonical(folder, ignored), growing));
  if (!run->rows_file_) {
    return InvalidArgument(folder.string(),
                           ": is not an output folder of `lamina reconstruct`: ", "it has no ",
                           kRowsFile);
  }
  LAMINA_RETURN_IF_ERROR(run->ReadCamera(camera));
  LAMINA_RETURN_IF_ERROR(run->ReadNewRows());
  return run;
}

StoredRun::StoredRun(formats::Path folder, bool growing)
    : folder_(std::move(folder)),
      growing_(growing),
      rows_file_(std::fopen(Inside(kRowsFile).c_str(), "re"), std::fclose),
      uncertainty_(Inside("uncertainty.csv")),
      visibility_(Inside("visibility.csv")) {}

formats::Path StoredRun::Inside(const std::string& name) const {
  std::error_code ignored;
  formats::Path path = std::filesystem::canonical(folder_ / name, ignored);
  return path.parent_path() == folder_ && formats::IsFile(path) ? path : formats::Path();
}

absl::Status StoredRun::ReadCamera(cli::CameraArguments arguments) {
  // Where there are both, the second is the user's own.
  for (const char* name : {"camera-used.yaml", "camera.yaml"}) {
    if (!arguments.given()) arguments.file = Inside(name);
  }
  if (!arguments.given()) return absl::OkStatus();
  LAMINA_ASSIGN_OR_RETURN(camera_, cli::LoadCamera(arguments, std::nullopt));
  return absl::OkStatus();
}

absl::Status StoredRun::ReadNewRows() {
  std::ifstream file(Inside(kRowsFile), std::ios::binary);
  if (!file.seekg(bytes_read_)) return formats::SystemError("read", folder_ / kRowsFile);
  std::string bytes(std::istreambuf_iterator<char>(file), {});
  if (growing_) bytes.erase(bytes.rfind('\n') + 1);
  LAMINA_ASSIGN_OR_RETURN(const formats::Text text, formats::DecodeText(kRowsFile, bytes));
  formats::RecordReader records(text.content, ',');
  if (bytes_read_ == 0 && records.Next()) {
    for (size_t i = 0; i < records.cells().size(); ++i) columns_.emplace(records.cells()[i], i);
  }
  if (!columns_.contains("frame") || !columns_.contains("status")) {
    return InvalidArgument(
        (folder_ / kRowsFile).string(),
        ": its first line must name the columns frame and status, with commas between");
  }
  std::vector<v1::FrameResult> added;
  while (records.Next()) {
    absl::StatusOr<v1::FrameResult> row = ParseRow(records.cells());
    LAMINA_RETURN_IF_ERROR(formats::InFile(
        absl::StrCat((folder_ / kRowsFile).string(), ":", rows_.size() + added.size() + 2),
        row.status()));
    added.push_back(*std::move(row));
  }
  rows_.insert(rows_.end(), added.begin(), added.end());
  bytes_read_ += std::ssize(bytes);
  return absl::OkStatus();
}

absl::Status StoredRun::CheckNotReplaced() const {
  struct stat file = {};
  if (fstat(fileno(rows_file_.get()), &file) == 0 && file.st_nlink > 0) return absl::OkStatus();
  return absl::FailedPreconditionError(
      folder_.string() + " has been written anew; start `lamina view` again to see the new run");
}

// Older results lack the later columns.
absl::StatusOr<v1::FrameResult> StoredRun::ParseRow(
    const std::vector<std::string_view>& cells) const {
  const auto text = [&](const char* name) {
    const auto column = columns_.find(name);
    const bool there = column != columns_.end() && column->second < cells.size();
    return there ? std::string(cells[column->second]) : "";
  };
  const auto number = [&](const char* name) { return formats::ParseNumber(text(name)); };

  const int frame = formats::ToInteger(number("frame").value_or(-1)).value_or(-1);
  v1::FrameStatus status{};
  if (frame < 0) return InvalidArgument("the frame is ", formats::Quote(text("frame")));
  if (!v1::FrameStatus_Parse("FRAME_STATUS_" + absl::AsciiStrToUpper(text("status")), &status)) {
    return InvalidArgument("the status is ", formats::Quote(text("status")));
  }
  v1::FrameResult row;
  row.set_id(frame);
  row.set_status(status);
  row.set_reason(absl::StrReplaceAll(text("reason"), {{"\"\"", "\""}}));
  row.set_timestamp_seconds(number("timestamp_s").value_or(frame / formats::kDefaultFrameRate));
  row.mutable_seconds()->set_total(number("server_ms").value_or(0) / 1e3);
  if (const std::optional<double> share = number("seen_share")) row.set_seen_share(*share);
  row.set_depth_unknown(number("depth_unknown") == 1);

  const double focal_px = number("focal_px").value_or(0);
  if (focal_px <= 0 || HasOpenFocalLength(camera_)) return row;
  // The folder has one camera, and a zoom changes the focal length from frame to frame.
  CameraEstimate estimate{.camera = camera_};
  estimate.camera.fx = focal_px;
  estimate.camera.fy *= focal_px / camera_.fx;
  estimate.focal_deviation_px = number("focal_deviation_px").value_or(0);
  estimate.readout_seconds << number("readout_x_s").value_or(0), number("readout_y_s").value_or(0);
  if (number("mirrored") == 1) estimate.handedness = Handedness::kMirroredFrames;
  *row.mutable_camera_estimate() = ToProto(estimate);
  return row;
}

absl::StatusOr<std::vector<v1::FrameResult>> StoredRun::Rows(size_t first) {
  const std::lock_guard lock(mutex_);
  LAMINA_RETURN_IF_ERROR(CheckNotReplaced());
  if (growing_) LAMINA_RETURN_IF_ERROR(ReadNewRows());
  const auto skipped = static_cast<ptrdiff_t>(std::min(first, rows_.size()));
  return std::vector(rows_.begin() + skipped, rows_.end());
}

absl::StatusOr<formats::MeshFile> StoredRun::ReadMeshOf(const v1::FrameResult& row) const {
  const std::string name = formats::FrameFileName(row.id(), ".obj");
  const formats::Path path = Inside(name);
  if (path.empty()) return InvalidArgument(name, " is missing from the result");
  LAMINA_ASSIGN_OR_RETURN(const formats::Text text, formats::ReadText(path));
  return formats::ParseObj(text);
}

absl::StatusOr<v1::FrameResult> StoredRun::WithVertices(v1::FrameResult row,
                                                        Eigen::Index count) const {
  if (!Found(row)) return row;
  LAMINA_ASSIGN_OR_RETURN(const formats::MeshFile file, ReadMeshOf(row));
  if (file.mesh.vertices.cols() != count) {
    return InvalidArgument("its mesh has ", file.mesh.vertices.cols(),
                           " vertices, and the first has ", count);
  }
  for (const double coordinate : file.mesh.vertices.reshaped()) {
    row.add_vertices(static_cast<float>(coordinate));
  }
  return row;
}

absl::StatusOr<TrackedFrame> StoredRun::Frame(size_t row, Eigen::Index vertex_count) {
  const std::lock_guard lock(mutex_);
  LAMINA_RETURN_IF_ERROR(CheckNotReplaced());
  if (row >= rows_.size()) return InvalidArgument("the run has only ", rows_.size(), " frames");
  TrackedFrame frame{.result = rows_[row], .camera = camera_};
  v1::FrameResult& result = frame.result;
  if (absl::StatusOr<v1::FrameResult> whole = WithVertices(result, vertex_count); whole.ok()) {
    result = *std::move(whole);
  } else {
    // One damaged file does not end the playback.
    result.set_status(v1::FRAME_STATUS_INVALID);
    result.set_reason(absl::StrCat(whole.status().message()));
  }
  if (!Found(result)) return frame;

  const auto& readout = result.camera_estimate().readout_seconds();
  if (row > 0 && std::ranges::any_of(readout, [](double seconds) { return seconds != 0; })) {
    const v1::FrameResult before =
        WithVertices(rows_[row - 1], vertex_count).value_or(v1::FrameResult());
    if (Found(before)) frame.before = before;
  }
  const int id = static_cast<int>(result.id());
  const int count = result.vertices_size() / 3;
  for (const std::string& value : uncertainty_.ValuesOf(id, count)) {
    result.add_uncertainty(static_cast<float>(formats::ParseNumber(value).value_or(NAN)));
  }
  for (const std::string& value : visibility_.ValuesOf(id, count)) {
    v1::Visibility visibility = v1::VISIBILITY_GUESSED;
    v1::Visibility_Parse("VISIBILITY_" + absl::AsciiStrToUpper(value), &visibility);
    result.add_visibility(visibility);
  }
  return frame;
}

absl::StatusOr<StoredRun::Template> StoredRun::ReadTemplate() {
  const std::lock_guard lock(mutex_);
  Template read;
  const auto first = std::ranges::find_if(
      rows_, [&](const v1::FrameResult& row) { return Found(row) && ReadMeshOf(row).ok(); });
  if (first == rows_.end()) return read;
  LAMINA_ASSIGN_OR_RETURN(formats::MeshFile file, ReadMeshOf(*first));
  read.surface.mesh = std::move(file.mesh);
  read.surface.corner_uvs = std::move(file.corner_uvs);
  for (const char* name : {"surface.jpg", "surface.png"}) {
    const formats::Path path = Inside(name);
    if (path.empty() || read.surface.corner_uvs.size() == 0) continue;
    LAMINA_ASSIGN_OR_RETURN(read.surface.image, formats::ReadImage(path));
  }
  if (const formats::Path path = Inside("surface.json"); !path.empty()) {
    LAMINA_ASSIGN_OR_RETURN(const std::string text, formats::ReadFile(path));
    // A file of that name may be the user's own.
    const absl::Status rest = formats::InFile(path, TakeRestShape(text, read.surface));
    if (!rest.ok()) cli::Tell("note", absl::StrCat(rest.message(), "; it is left out"));
    read.has_rest = rest.ok();
  }
  return read;
}

}  // namespace lamina::view
