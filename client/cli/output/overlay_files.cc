#include "lamina/client/cli/output/overlay_files.h"

#include <opencv2/videoio.hpp>

#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/text/output_folder.h"

namespace lamina::cli {

std::string OverlayFiles::Pattern(const std::string& kind) {
  return kind == "video" ? "overlay.mp4" : "overlay/######.jpg";
}

OverlayFiles::OverlayFiles(const formats::Path& folder, const std::string& kind, Overlay overlay)
    : path_(folder / Pattern(kind)),
      overlay_(std::move(overlay)),
      video_(kind == "video" ? std::make_unique<cv::VideoWriter>() : nullptr) {}

OverlayFiles::~OverlayFiles() = default;

absl::Status OverlayFiles::Add(const formats::SourceFrame& source, const v1::FrameResult& result) {
  const cv::Mat picture = overlay_.Draw(source, result);
  if (!video_) {
    return formats::WriteImage(path_.parent_path() / formats::FrameFileName(result.id(), ".jpg"),
                               picture);
  }
  if (first_.empty()) {
    first_ = picture;
    first_seconds_ = result.timestamp_seconds();
    return absl::OkStatus();
  }
  if (!video_->isOpened()) {
    LAMINA_RETURN_IF_ERROR(OpenVideo(result.timestamp_seconds() - first_seconds_));
  }
  video_->write(picture);
  return absl::OkStatus();
}

absl::Status OverlayFiles::OpenVideo(double interval_seconds) {
  // High-speed footage is shown in slow motion, and a time lapse sped up.
  const bool playable = interval_seconds >= 1.0 / 61 && interval_seconds <= 1;
  const double rate = playable ? 1 / interval_seconds : formats::kDefaultFrameRate;
  const std::string name = "file:" + formats::PartialPath(path_).string();
  for (const char* codec : {"avc1", "mp4v"}) {
    const int fourcc = cv::VideoWriter::fourcc(codec[0], codec[1], codec[2], codec[3]);
    if (video_->open(name, cv::CAP_FFMPEG, fourcc, rate, first_.size())) {
      video_->write(first_);
      return absl::OkStatus();
    }
  }
  return absl::FailedPreconditionError("cannot write " + path_.string() + "; try --overlay images");
}

absl::Status OverlayFiles::Finish() {
  if (!video_ || first_.empty()) return absl::OkStatus();
  if (!video_->isOpened()) LAMINA_RETURN_IF_ERROR(OpenVideo(0));
  video_->release();
  return formats::CommitPartial(path_);
}

}  // namespace lamina::cli
