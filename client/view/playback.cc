#include "lamina/client/view/playback.h"

#include <nlohmann/json.hpp>

#include "lamina/client/view/page_json.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::view {
namespace {

// A result of release 0.1.0 has no rest shape.
absl::Status TakeRestFromMesh(const std::string& path, StoredRun::Template& stored) {
  LAMINA_ASSIGN_OR_RETURN(formats::MeshFile file, formats::ReadMesh(path));
  Points& vertices = stored.surface.mesh.vertices;
  if (file.mesh.vertices.cols() != vertices.cols()) {
    return InvalidArgument(path, ": has ", file.mesh.vertices.cols(),
                           " vertices, but the results have ", vertices.cols());
  }
  vertices = std::move(file.mesh.vertices);
  stored.surface.metres_per_unit = file.metres_per_unit;
  stored.has_rest = true;
  return absl::OkStatus();
}

absl::StatusOr<std::unique_ptr<Footage>> OpenFootageOf(StoredRun& stored,
                                                       const std::vector<std::string>& sources) {
  const Camera& camera = stored.camera();
  LAMINA_ASSIGN_OR_RETURN(const std::vector<v1::FrameResult> rows, stored.Rows(0));
  const auto found = std::ranges::find_if(rows, Found);
  if (HasOpenFocalLength(camera) && found != rows.end()) {
    return InvalidArgument("the result has no camera.yaml, so --frames needs --camera");
  }
  LAMINA_ASSIGN_OR_RETURN(std::unique_ptr<Footage> footage,
                          Footage::Open(sources, {.calibrated_pixel_aspect =
                                                      camera.fx > 0 ? camera.fy / camera.fx : 1}));
  if (found == rows.end()) return footage;
  const cv::Mat sample = footage->At(static_cast<int>(found->id()));
  if (sample.empty()) return InvalidArgument("--frames: it lacks the result's frame ", found->id());
  if (camera.width > 0 && sample.size() != cv::Size(camera.width, camera.height)) {
    return InvalidArgument("--frames: they are ", sample.cols, "x", sample.rows,
                           ", but the result was made from frames of ", camera.width, "x",
                           camera.height);
  }
  return footage;
}

}  // namespace

absl::StatusOr<std::shared_ptr<Playback>> Playback::OfResult(const cli::ViewArguments& arguments) {
  LAMINA_ASSIGN_OR_RETURN(
      std::unique_ptr<StoredRun> stored,
      StoredRun::Open(arguments.result, arguments.surface.camera, /*growing=*/false));
  LAMINA_ASSIGN_OR_RETURN(StoredRun::Template read, stored->ReadTemplate());
  if (!arguments.surface.mesh.empty()) {
    LAMINA_RETURN_IF_ERROR(TakeRestFromMesh(arguments.surface.mesh, read));
  }
  std::unique_ptr<Footage> footage;
  if (!arguments.frames.empty()) {
    LAMINA_ASSIGN_OR_RETURN(footage, OpenFootageOf(*stored, arguments.frames));
  }
  auto playback = std::make_shared<Playback>(
      std::make_shared<ShownSurface>(std::move(read.surface), read.has_rest), std::move(footage),
      nullptr);
  playback->stored_ = std::move(stored);
  return playback;
}

absl::StatusOr<StoredRun*> Playback::Stored() {
  const std::lock_guard lock(mutex_);
  if (stored_) return stored_.get();
  const VideoJob::Progress progress = job_->progress();
  if (progress.writing || (progress.finished && progress.status.ok())) {
    LAMINA_ASSIGN_OR_RETURN(stored_, StoredRun::Open(job_->result_folder(), {}, /*growing=*/true));
  }
  return stored_.get();
}

absl::StatusOr<nlohmann::json> Playback::Describe(size_t first) {
  // Before the rows, so that a finished run has them all.
  const VideoJob::Progress progress =
      job_ ? job_->progress() : VideoJob::Progress{.finished = true};
  LAMINA_ASSIGN_OR_RETURN(StoredRun* const stored, Stored());
  std::vector<v1::FrameResult> rows;
  if (stored != nullptr) {
    LAMINA_ASSIGN_OR_RETURN(rows, stored->Rows(first));
  }
  formats::Notices notices = progress.notices;
  if (std::ranges::any_of(rows,
                          [](const auto& row) { return Found(row) && !row.has_seen_share(); })) {
    notices.emplace_back(
        "this result does not record how much of the surface was seen, so a frame that is marked "
        "as tracked may be largely guessed");
  }
  // The frames before a failure are still handed over.
  if (rows.empty()) LAMINA_RETURN_IF_ERROR(progress.status);
  return nlohmann::json{{"marks", MarksJson(rows, *surface_)},
                        {"finished", progress.finished && progress.status.ok()},
                        {"expectedFrames", progress.expected_frames},
                        {"notices", notices}};
}

absl::StatusOr<nlohmann::json> Playback::Frame(size_t row,
                                               const std::optional<cli::Replacer>& outfit) {
  LAMINA_ASSIGN_OR_RETURN(StoredRun* const stored, Stored());
  if (stored == nullptr) return InvalidArgument("the run has no frame yet");
  LAMINA_ASSIGN_OR_RETURN(const TrackedFrame frame,
                          stored->Frame(row, surface_->surface.mesh.vertices.cols()));
  const cv::Mat pixels = footage_ ? footage_->At(static_cast<int>(frame.result.id())) : cv::Mat();
  return FrameJson(frame, *surface_, pixels, outfit);
}

absl::StatusOr<std::vector<formats::Path>> Playback::Files() const {
  if (!job_) return InvalidArgument("this run is in files already");
  if (!job_->progress().finished) return InvalidArgument("the run is not finished");
  return job_->Files();
}

}  // namespace lamina::view
