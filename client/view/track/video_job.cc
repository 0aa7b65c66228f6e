#include "lamina/client/view/track/video_job.h"

#include "lamina/client/cli/run/camera_summary.h"
#include "lamina/client/cli/run/reconstruct.h"
#include "lamina/client/cli/shell/console.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::view {

VideoJob::VideoJob(std::shared_ptr<const Upload> video, SurfaceHandle surface,
                   std::unique_ptr<ScratchFolder> scratch,
                   const cli::ConnectionArguments& connection, const cli::EmbeddedService& embedded)
    : video_(std::move(video)),
      surface_(std::move(surface)),
      scratch_(std::move(scratch)),
      thread_([this, connection, &embedded] {
        cli::Transcript transcript;
        absl::Status status;
        try {
          status = Run(connection, embedded);
        } catch (const std::exception& error) {
          status = absl::InternalError(error.what());
        }
        const std::lock_guard lock(mutex_);
        progress_.finished = true;
        progress_.status = video_->Reword(status);
        progress_.notices = video_->Reword(transcript.Take());
      }) {}

VideoJob::~VideoJob() {
  abandoned_ = true;
  thread_.join();
}

VideoJob::Progress VideoJob::progress() const {
  const std::lock_guard lock(mutex_);
  return progress_;
}

std::vector<formats::Path> VideoJob::Files() const {
  std::vector<formats::Path> files = {video_->path};
  if (formats::IsFolder(result_folder())) files.push_back(result_folder());
  if (!surface_->folder.empty()) files.push_back(surface_->folder);
  return files;
}

absl::Status VideoJob::Run(const cli::ConnectionArguments& connection,
                           const cli::EmbeddedService& embedded) {
  cli::ReconstructArguments arguments;
  arguments.input.surface = surface_->arguments;
  arguments.input.frames = {video_->path};
  arguments.input.self_contained = true;
  arguments.input.abandoned = [this] { return abandoned_.load(); };
  arguments.connection = connection;
  arguments.output.folder = result_folder();
  arguments.output.uncertainty = arguments.output.visibility = true;
  arguments.quiet = true;
  LAMINA_ASSIGN_OR_RETURN(cli::RunInput input, cli::RunInput::Load(arguments.input));
  const auto observe = [this, expected = input.count()](const v1::FrameResult& result) {
    const std::lock_guard lock(mutex_);
    progress_.writing |= result.has_camera_estimate();
    progress_.expected_frames = expected;
  };
  LAMINA_ASSIGN_OR_RETURN(const cli::RunSummary summary,
                          cli::RunReconstruction(arguments, input, embedded, observe));
  if (summary.camera && summary.found > 0) {
    LAMINA_ASSIGN_OR_RETURN(const TrackerOptions options, FromProto(input.request().options()));
    cli::Note(cli::CameraWarnings(*summary.camera, surface_->arguments.camera, options.camera));
  }
  return absl::OkStatus();
}

}  // namespace lamina::view
