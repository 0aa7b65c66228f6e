// What `reconstruct` makes of the frames' own pixels: the replaced video and the unwarped images.
#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "lamina/client/cli/output/replaced_video.h"

namespace lamina::cli {

class PictureFiles {
 public:
  // Checks all that can be checked, but writes nothing yet.
  static absl::StatusOr<PictureFiles> Create(const ReconstructArguments& arguments,
                                             const RunInput& input);

  // What they write in the output folder.
  std::vector<std::string> Patterns() const;

  // `before` is as for ProjectIntoFrame.
  absl::Status Add(const formats::SourceFrame& source, const v1::FrameResult& result,
                   const v1::FrameResult* before);
  absl::Status Finish() { return replaced_ ? replaced_->Finish() : absl::OkStatus(); }

  std::string Summary() const { return replaced_ ? replaced_->Summary() : ""; }

 private:
  formats::Path folder_;
  Camera camera_;
  std::unique_ptr<ReplacedVideo> replaced_;
  std::optional<PrintedMesh> to_unwarp_;
};

}  // namespace lamina::cli
