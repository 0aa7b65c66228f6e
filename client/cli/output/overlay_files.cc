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
  LAMINA_RETURN_IF_ERROR(AwaitWrite());
  writing_ = std::async(std::launch::async, &OverlayFiles::Write, this, picture, result.id(),
                        result.timestamp_seconds());
  return absl::OkStatus();
}

absl::Status OverlayFiles::AwaitWrite() {
  return writing_.valid() ? writing_.get() : absl::OkStatus();
}

absl::Status OverlayFiles::Write(const cv::Mat& picture, uint64_t id, double seconds) {
  if (!as_video_) {
    return formats::WriteImage(path_.parent_path() / formats::FrameFileName(id, ".jpg"), picture);
  }
  if (!video_) {
    LAMINA_ASSIGN_OR_RETURN(video_, formats::VideoWriter::Create(path_, {picture.size()}));
    first_seconds_ = seconds;
  } else if (count_ == 1) {
    // High-speed footage is shown in slow motion, and a time lapse sped up.
    const double interval = seconds - first_seconds_;
    if (interval >= 1.0 / 61 && interval <= 1) interval_seconds_ = interval;
  }
  return video_->Add(picture, interval_seconds_ * count_++);
}

absl::Status OverlayFiles::Finish() {
  LAMINA_RETURN_IF_ERROR(AwaitWrite());
  return video_ ? video_->Finish() : absl::OkStatus();
}

}  // namespace lamina::cli
