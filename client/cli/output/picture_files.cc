#include "lamina/client/cli/output/picture_files.h"

#include "lamina/client/cli/input/frames_input.h"
#include "lamina/client/cli/picture/projection.h"
#include "lamina/client/cli/picture/unwarp.h"
#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/text/output_folder.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::cli {
namespace {

constexpr const char* kUnwarpedFolder = "unwarped";

}  // namespace

absl::StatusOr<PictureFiles> PictureFiles::Create(const ReconstructArguments& arguments,
                                                  const RunInput& input) {
  PictureFiles files;
  files.folder_ = arguments.output.folder;
  files.camera_ = input.camera();
  if (!arguments.output.replace.empty()) {
    LAMINA_ASSIGN_OR_RETURN(files.replaced_, ReplacedVideo::Create(arguments, input));
  }
  if (arguments.output.unwarp) {
    LAMINA_ASSIGN_OR_RETURN(files.to_unwarp_, PrintedMeshOf(input.surface()));
  }
  return files;
}

std::vector<std::string> PictureFiles::Patterns() const {
  std::vector<std::string> patterns;
  if (replaced_) patterns.emplace_back(ReplacedVideo::kName);
  if (to_unwarp_) patterns.push_back(absl::StrCat(kUnwarpedFolder, "/######.png"));
  return patterns;
}

absl::Status PictureFiles::Add(const formats::SourceFrame& source, const v1::FrameResult& result,
                               const v1::FrameResult* before) {
  if (!replaced_ && !to_unwarp_) return absl::OkStatus();
  const bool dropped = result.status() == v1::FRAME_STATUS_DROPPED;
  const cv::Mat pixels = dropped ? cv::Mat() : PixelsOfFrame(source, result);
  const Points projected = ProjectIntoFrame(result, before, camera_);
  if (replaced_) LAMINA_RETURN_IF_ERROR(replaced_->Add(pixels, result, projected));
  if (!to_unwarp_ || !Found(result)) return absl::OkStatus();
  return formats::WriteImage(
      folder_ / kUnwarpedFolder / formats::FrameFileName(result.id(), ".png"),
      Unwarp(*to_unwarp_, pixels, projected));
}

}  // namespace lamina::cli
