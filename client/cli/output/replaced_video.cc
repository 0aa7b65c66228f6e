#include "lamina/client/cli/output/replaced_video.h"

#include "lamina/client/cli/shell/console.h"
#include "lamina/client/formats/frames/image_list.h"

namespace lamina::cli {
namespace {

// Says what is lost.
void TakeSoundAndColours(const InputArguments& arguments, formats::VideoSettings& settings) {
  const auto note = [](const auto&... parts) {
    Tell("note", absl::StrCat(ReplacedVideo::kName, parts...));
  };
  formats::Notices told_before;
  const auto images = formats::ListImages(arguments.frames, told_before);
  if (!images.ok() || !images->empty()) return;
  const std::string& source = arguments.frames[0];
  if (!formats::IsFile(source)) return note(" has no sound, which is copied only from a file");
  settings.colours = formats::ColourTags::Of(source);
  if (settings.colours.high_dynamic_range())
    note(" keeps the source's high dynamic range, but in 8 bits");
  formats::Notices notices;
  auto sound = formats::Soundtrack::Open(source, notices);
  if (!sound.ok()) return note(" leaves out the sound: ", sound.status().message());
  if (*sound && arguments.frame_rate)
    return note(" leaves out the sound: --frame-rate gives the frames other times");
  settings.sound = *std::move(sound);
  for (const std::string& notice : notices) Tell("note", absl::StrCat(source, ": ", notice));
}

}  // namespace

absl::StatusOr<std::unique_ptr<ReplacedVideo>> ReplacedVideo::Create(
    const ReconstructArguments& arguments, const RunInput& input) {
  const std::string& name = arguments.output.replace;
  LAMINA_ASSIGN_OR_RETURN(const cv::Mat picture, ReadPictureWithAlpha(name));
  absl::StatusOr<Replacer> replacer = Replacer::Create(input.surface(), picture);
  LAMINA_RETURN_IF_ERROR(formats::InFile(name, replacer.status()));
  for (const std::string& notice : replacer->notices())
    Tell("note", absl::StrCat(name, ": ", notice));

  const cv::Size size(input.camera().width, input.camera().height);
  formats::VideoSettings settings{.size = size, .faithful = true};
  TakeSoundAndColours(arguments.input, settings);
  if (size.width % 2 != 0 || size.height % 2 != 0) {
    Tell("note", absl::StrCat(kName, " is in 4:4:4 to keep the odd size of ", size.width, "x",
                              size.height, "; some players need an even one"));
  }
  LAMINA_ASSIGN_OR_RETURN(
      auto video, formats::VideoWriter::Create(formats::Path(arguments.output.folder) / kName,
                                               std::move(settings)));
  return std::unique_ptr<ReplacedVideo>(
      new ReplacedVideo(*std::move(replacer), std::move(video), size));
}

ReplacedVideo::ReplacedVideo(Replacer replacer, std::unique_ptr<formats::VideoWriter> video,
                             cv::Size size)
    : replacer_(std::move(replacer)),
      video_(std::move(video)),
      shown_(cv::Mat::zeros(size, CV_8UC3)) {}

absl::Status ReplacedVideo::Add(const cv::Mat& pixels, const v1::FrameResult& result,
                                const Points& projected) {
  // As filmed, it would make the old print flash up.
  if (result.status() == v1::FRAME_STATUS_DROPPED) {
    ++dropped_;
    return absl::OkStatus();
  }
  if (pixels.size() != shown_.size()) {
    ++repeated_;
  } else if (projected.size() == 0) {
    ++as_filmed_;
    shown_ = pixels;
  } else {
    ++replaced_;
    shown_ = replacer_.Draw(pixels, projected);
  }
  return video_->Add(shown_, result.timestamp_seconds());
}

std::string ReplacedVideo::Summary() const {
  std::string text = absl::StrCat(kName, " has the picture in ", replaced_, " of ",
                                  replaced_ + as_filmed_ + repeated_, " frames");
  if (as_filmed_ > 0) absl::StrAppend(&text, "; ", as_filmed_, " without a mesh stay as filmed");
  if (repeated_ > 0) absl::StrAppend(&text, "; ", repeated_, " invalid repeat the one before");
  if (dropped_ > 0) absl::StrAppend(&text, "; ", dropped_, " dropped are left out");
  return text + ".\n";
}

}  // namespace lamina::cli
