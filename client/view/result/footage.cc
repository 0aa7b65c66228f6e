#include "lamina/client/view/result/footage.h"

#include "lamina/client/formats/image/image_file.h"

namespace lamina::view {

absl::StatusOr<std::unique_ptr<Footage>> Footage::Open(std::vector<std::string> sources,
                                                       formats::SourceOptions options) {
  options.colour = true;
  std::unique_ptr<Footage> footage(new Footage(std::move(sources), std::move(options)));
  LAMINA_ASSIGN_OR_RETURN(footage->source_,
                          formats::OpenFrames(footage->sources_, footage->options_));
  if (footage->source_->live()) {
    return InvalidArgument("--frames: a webcam or a stream cannot be played again");
  }
  footage->count_ = footage->source_->count();
  return footage;
}

cv::Mat Footage::At(int frame) {
  // Opening a video again costs about as much as decoding this many frames.
  constexpr int kMostReadOver = 15;
  const std::lock_guard lock(mutex_);
  if (!source_ || frame < latest_ || frame > latest_ + kMostReadOver) {
    options_.range.start = {.value = 1.0 * frame, .is_frame = true};
    source_ = formats::OpenFrames(sources_, options_).value_or(nullptr);
    latest_ = frame - 1;
  }
  while (source_ && latest_ < frame) {
    const std::optional<formats::SourceFrame> next = source_->Next().value_or(std::nullopt);
    if (!next) {
      source_.reset();
      break;
    }
    latest_ = static_cast<int>(next->frame.id());
    if (latest_ < frame) continue;
    pixels_ = next->colour;
    if (pixels_.empty()) pixels_ = formats::PixelsOf(next->frame.image()).value_or(cv::Mat());
  }
  return source_ && latest_ == frame ? pixels_ : cv::Mat();
}

}  // namespace lamina::view
