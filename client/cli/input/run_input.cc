#include "lamina/client/cli/input/run_input.h"

#include <cmath>
#include <filesystem>
#include "lamina/client/cli/input/frames_input.h"
#include "lamina/client/cli/shell/console.h"
#include "lamina/client/formats/camera/camera_file.h"
#include "lamina/client/formats/image/image_file.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::cli {
namespace {

bool IsPipe(const std::string& source) {
  std::error_code ignored;
  return source == "-" || source.starts_with("pipe:") || std::filesystem::is_other(source, ignored);
}

}  // namespace

absl::StatusOr<RunInput> RunInput::Load(const InputArguments& arguments) {
  if (arguments.matches.empty() == arguments.frames.empty()) {
    return AsUsageError(InvalidArgument("one of --matches and --frames is needed"));
  }
  RunInput input;
  input.max_frames_ = input.remaining_ =
      arguments.max_frames.value_or(formats::kLastFrameNumber + 1);
  LAMINA_ASSIGN_OR_RETURN(input.request_, LoadOptions(arguments.surface));
  LAMINA_ASSIGN_OR_RETURN(const formats::SourceOptions source_options, SourceOptionsOf(arguments));

  std::optional<ImageSize> size;
  if (!arguments.image_size.empty()) size = {arguments.image_size[0], arguments.image_size[1]};
  if (!arguments.frames.empty()) {
    LAMINA_ASSIGN_OR_RETURN(input.source_, formats::OpenFrames(arguments.frames, source_options));
    LAMINA_ASSIGN_OR_RETURN(size, input.PeekSize());
    Note(input.source_->TakeNotices());
    if (!input.live() && std::ranges::none_of(arguments.frames, IsPipe)) {
      input.open_again_ = [sources = arguments.frames, options = source_options]() mutable {
        options.colour = false;
        options.warn = [](const std::string&) {};
        return formats::OpenFrames(sources, options);
      };
    }
  }
  const SurfaceArguments& surface = arguments.surface;
  LAMINA_RETURN_IF_ERROR(input.ChooseCamera(surface.camera, size));
  if (!surface.reference.empty() && !surface.camera.given() && !surface.reference_camera.given()) {
    return AsUsageError(InvalidArgument(
        "--reference needs the camera that took it: --reference-camera, --reference-focal or "
        "--reference-fov"));
  }
  LAMINA_ASSIGN_OR_RETURN(input.surface_, LoadSurface(surface, input.camera_));

  bool needs_appearance = true;
  if (!arguments.matches.empty()) {
    LAMINA_ASSIGN_OR_RETURN(const formats::Text text, formats::ReadText(arguments.matches));
    LAMINA_ASSIGN_OR_RETURN(formats::Matches matches,
                            formats::ParseMatches(text, input.surface_.mesh));
    needs_appearance = std::holds_alternative<TemplatePixel>(matches.begin()->second[0].point);
    input.open_again_ = [matches = std::move(matches), source_options] {
      return formats::FramesOfMatches(matches, source_options);
    };
    LAMINA_ASSIGN_OR_RETURN(input.source_, input.OpenAgain());
  }
  LAMINA_RETURN_IF_ERROR(AddSurface(input.surface_, needs_appearance, input.request_));
  return input;
}

absl::Status RunInput::ChooseCamera(const CameraArguments& arguments,
                                    std::optional<ImageSize> size) {
  constexpr double kFilmDiagonalMm = 43.27;
  // Crops, stabilisation and digital zoom are often missing from the metadata.
  constexpr double kMetadataDeviation = 0.2;
  const double film_mm = source_ ? source_->focal_length_35mm().value_or(0) : 0;
  if (arguments.given()) {
    LAMINA_ASSIGN_OR_RETURN(camera_, LoadCamera(arguments, size));
  } else if (!size) {
    return AsUsageError(InvalidArgument(
        "matches need --image-size for the camera to be estimated, or else --camera"));
  } else if (film_mm > 0) {
    camera_ = formats::CameraFromFocalLength(
        film_mm / kFilmDiagonalMm * std::hypot(size->width, size->height), *size);
    v1::CameraOptions& options = *request_.mutable_options()->mutable_camera();
    if (options.focal_deviation() == 0) options.set_focal_deviation(kMetadataDeviation);
  } else {
    camera_ = formats::CameraFromFocalLength(0, *size);
  }
  *request_.mutable_camera() = ToProto(camera_);
  return absl::OkStatus();
}

bool RunInput::estimates_focal() const {
  return HasOpenFocalLength(camera_) || request_.options().camera().focal_deviation() > 0;
}

absl::StatusOr<std::unique_ptr<formats::FrameSource>> RunInput::OpenAgain() const {
  if (!open_again_) return nullptr;
  return open_again_();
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
