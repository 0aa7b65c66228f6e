// The output folder of `lamina reconstruct`.
#pragma once

#include <absl/status/statusor.h>

#include <cstdio>
#include <memory>
#include <optional>

#include "lamina/client/cli/input/run_input.h"
#include "lamina/client/cli/mesh/measures.h"
#include "lamina/client/cli/output/overlay_files.h"
#include "lamina/client/cli/output/picture_files.h"
#include "lamina/client/formats/animation/glb_writer.h"
#include "lamina/client/formats/mesh/mesh_writer.h"
#include "lamina/client/formats/text/output_folder.h"

namespace lamina::cli {

// Files appear whole, and tables grow by whole rows, each after its frame's files.
class ResultFiles {
 public:
  // Removes the last run's files. `input` and `pictures` must outlive the result.
  static absl::StatusOr<std::unique_ptr<ResultFiles>> Create(const OutputArguments& arguments,
                                                             const RunInput& input,
                                                             PictureFiles& pictures);

  // `source` needs its content only if the arguments need pixels.
  absl::Status Add(const formats::SourceFrame& source, const v1::FrameResult& result);

  // Writes the files that hold the whole run.
  absl::Status Finish();

 private:
  using File = std::unique_ptr<FILE, int (*)(FILE*)>;

  ResultFiles(OutputArguments arguments, const RunInput& input, PictureFiles& pictures,
              formats::OutputFolder folder, std::string camera_name, std::string texture_name,
              std::string texture);
  absl::Status Begin();
  absl::Status WriteCamera() const;
  absl::Status AddMesh(const v1::FrameResult& result);
  absl::Status AddVertexRows(const v1::FrameResult& result);
  absl::Status Append(File& table, const char* name, const std::string& rows);

  OutputArguments arguments_;
  const RunInput& input_;
  PictureFiles& pictures_;
  formats::OutputFolder folder_;
  std::string camera_name_;
  v1::FrameResult before_;  // The last with a mesh, unless the surface was lost since.
  Camera camera_;           // The last result's.
  bool wrote_estimate_ = false;
  std::string texture_name_;  // Empty without a texture.
  std::string texture_;
  formats::ObjWriter obj_;
  std::optional<formats::GlbWriter> glb_;
  std::optional<SurfaceMeasures> measures_;
  std::unique_ptr<OverlayFiles> overlay_;
  File frames_table_ = {nullptr, std::fclose};
  File uncertainty_table_ = {nullptr, std::fclose};
  File visibility_table_ = {nullptr, std::fclose};
};

}  // namespace lamina::cli
