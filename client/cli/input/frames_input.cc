#include "lamina/client/cli/input/frames_input.h"

#include "lamina/client/cli/input/surface_input.h"
#include "lamina/client/cli/shell/console.h"
#include "lamina/client/formats/image/image_file.h"

namespace lamina::cli {
namespace {

absl::StatusOr<formats::Moment> MomentOfFlag(const char* flag, const std::string& text) {
  absl::StatusOr<formats::Moment> moment = formats::ParseMoment(text);
  LAMINA_RETURN_IF_ERROR(AsUsageError(formats::InFile(flag, moment.status())));
  return moment;
}

// LoadCamera tells what is wrong with the file.
double CalibratedPixelAspect(const CameraArguments& arguments) {
  if (arguments.file.empty()) return 1;
  formats::Notices notices;
  const absl::StatusOr<Camera> camera = ReadCalibration(arguments, notices);
  return camera.ok() ? camera->fy / camera->fx : 1;
}

}  // namespace

absl::StatusOr<formats::SourceOptions> SourceOptionsOf(const InputArguments& arguments) {
  formats::SourceOptions options = {
      .frame_rate = arguments.frame_rate,
      .colour = arguments.colour,
      .calibrated_pixel_aspect = CalibratedPixelAspect(arguments.surface.camera),
      .stall_seconds = arguments.stall_timeout_seconds,
      .reconnect_seconds = arguments.reconnect_timeout_seconds,
      .stop = [abandoned =
                   arguments.abandoned] { return Interrupted() || (abandoned && abandoned()); },
      .warn = Warn};
  options.self_contained = arguments.self_contained;
  if (!arguments.start.empty()) {
    LAMINA_ASSIGN_OR_RETURN(options.range.start, MomentOfFlag("--start", arguments.start));
  }
  if (!arguments.end.empty()) {
    LAMINA_ASSIGN_OR_RETURN(options.range.end, MomentOfFlag("--end", arguments.end));
  }
  return options;
}

cv::Mat PixelsOfFrame(const formats::SourceFrame& source, const v1::FrameResult& result) {
  const bool decodable = source.frame.has_image() && result.status() != v1::FRAME_STATUS_INVALID;
  if (!source.colour.empty() || !decodable) return source.colour;
  return formats::PixelsOf(source.frame.image()).value_or(cv::Mat());
}

}  // namespace lamina::cli
