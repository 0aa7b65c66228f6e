#include "lamina/client/cli/output/overlay_files.h"

#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/text/output_folder.h"

namespace lamina::cli {

std::string OverlayFiles::Pattern(const std::string& kind) {
  return kind == "video" ? "overlay.mp4" : "overlay/######.jpg";
}

OverlayFiles::OverlayFiles(const formats::Path& folder, const std::string& kind, Overlay overlay)
    : path_(folder / Pattern(kind)), overlay_(std::move(overlay)), as_video_(kind == "video") {}

absl::Status OverlayFiles::Add(const formats::SourceFrame& source, const v1::FrameResult& result,
                               const v1::FrameResult* before) {
  const cv::Mat picture = overlay_.Draw(source, result, before);
  if (!as_video_) {
    return formats::WriteImage(path_.parent_path() / formats::FrameFileName(result.id(), ".jpg"),
                               picture);
  }
  if (first_.empty()) {
    first_ = picture;
    first_seconds_ = result.timestamp_seconds();
    return absl::OkStatus();
  }
  if (!video_) {
    LAMINA_RETURN_IF_ERROR(OpenVideo(result.timestamp_seconds() - first_seconds_));
  }
  return video_->Add(picture);
}

absl::Status OverlayFiles::OpenVideo(double interval_seconds) {
  // High-speed footage is shown in slow motion, and a time lapse sped up.
  const bool playable = interval_seconds >= 1.0 / 61 && interval_seconds <= 1;
  const double rate = playable ? 1 / interval_seconds : formats::kDefaultFrameRate;
  LAMINA_ASSIGN_OR_RETURN(video_, formats::VideoWriter::Create(path_, first_.size(), rate));
  return video_->Add(first_);
}

absl::Status OverlayFiles::Finish() {
  if (first_.empty()) return absl::OkStatus();
  if (!video_) LAMINA_RETURN_IF_ERROR(OpenVideo(0));
  return video_->Finish();
}

}  // namespace lamina::cli
