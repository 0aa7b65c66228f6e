#include "lamina/client/cli/input/run_input.h"

#include "lamina/client/cli/input/frames_input.h"
#include "lamina/client/cli/shell/console.h"
#include "lamina/client/formats/image/image_file.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::cli {

absl::StatusOr<RunInput> RunInput::Load(const InputArguments& arguments) {
  if (arguments.matches.empty() == arguments.frames.empty()) {
    return AsUsageError(InvalidArgument("one of --matches and --frames is needed"));
  }
  RunInput input;
  input.remaining_ = arguments.max_frames.value_or(formats::kLastFrameNumber + 1);
  LAMINA_ASSIGN_OR_RETURN(input.request_, LoadOptions(arguments.surface));
  LAMINA_ASSIGN_OR_RETURN(const formats::SourceOptions source_options, SourceOptionsOf(arguments));

  std::optional<ImageSize> size;
  if (!arguments.image_size.empty()) size = {arguments.image_size[0], arguments.image_size[1]};
  if (!arguments.frames.empty()) {
    LAMINA_ASSIGN_OR_RETURN(input.source_, formats::OpenFrames(arguments.frames, source_options));
    LAMINA_ASSIGN_OR_RETURN(size, input.PeekSize());
    Note(input.source_->TakeNotices());
  }
  LAMINA_ASSIGN_OR_RETURN(input.camera_, LoadCamera(arguments.surface.camera, size));
  *input.request_.mutable_camera() = ToProto(input.camera_);
  LAMINA_ASSIGN_OR_RETURN(input.surface_, LoadSurface(arguments.surface, input.camera_));

  bool needs_appearance = true;
  if (!arguments.matches.empty()) {
    LAMINA_ASSIGN_OR_RETURN(const formats::Text text, formats::ReadText(arguments.matches));
    LAMINA_ASSIGN_OR_RETURN(formats::Matches matches,
                            formats::ParseMatches(text, input.surface_.mesh));
    needs_appearance = std::holds_alternative<TemplatePixel>(matches.begin()->second[0].point);
    LAMINA_ASSIGN_OR_RETURN(input.source_,
                            formats::FramesOfMatches(std::move(matches), source_options));
  }
  LAMINA_RETURN_IF_ERROR(AddSurface(input.surface_, needs_appearance, input.request_));
  return input;
}

absl::StatusOr<std::optional<formats::SourceFrame>> RunInput::Next() {
  if (remaining_ == 0) return std::nullopt;
  --remaining_;
  if (peeked_.empty()) {
    absl::StatusOr<std::optional<formats::SourceFrame>> next = source_->Next();
    Note(source_->TakeNotices());
    return next;
  }
  formats::SourceFrame next = std::move(peeked_.front());
  peeked_.pop_front();
  return next;
}

// A damaged first frame must not stop the run, so it looks a little further.
absl::StatusOr<ImageSize> RunInput::PeekSize() {
  constexpr size_t kMostPeeked = 30;
  absl::Status first_error;
  for (size_t images = 0; images < kMostPeeked;) {
    LAMINA_ASSIGN_OR_RETURN(std::optional<formats::SourceFrame> next, source_->Next());
    if (!next) break;
    const formats::SourceFrame& frame = peeked_.emplace_back(*std::move(next));
    if (!frame.lost.empty()) {
      first_error.Update(InvalidArgument(frame.lost));
      continue;
    }
    ++images;
    absl::StatusOr<ImageSize> size = formats::SizeOf(frame.frame.image());
    if (size.ok()) return size;
    first_error.Update(formats::InFile(frame.name, size.status()));
  }
  return InvalidArgument("--frames: no image can be read: ", first_error.message());
}

}  // namespace lamina::cli
