// A result folder of `lamina reconstruct`, read back.
#pragma once

#include <absl/status/statusor.h>

#include <cstdio>
#include <map>
#include <mutex>

#include "lamina/client/cli/input/surface_input.h"
#include "lamina/client/formats/mesh/mesh_file.h"
#include "lamina/client/view/result/vertex_table.h"
#include "lamina/client/view/tracked_frame.h"

namespace lamina::view {

// It gives out no file from outside the folder, wherever a link or a material there points.
// Thread-safe.
class StoredRun {
 public:
  // `camera`, if it is given, stands in for the folder's own. If the run is `growing`, its rows are
  // read as they become whole.
  static absl::StatusOr<std::unique_ptr<StoredRun>> Open(const formats::Path& folder,
                                                         const cli::CameraArguments& camera,
                                                         bool growing);

  // The rows of frames.csv from `first` on, as results without their vertices.
  absl::StatusOr<std::vector<v1::FrameResult>> Rows(size_t first);

  // The frame in that row, with all that the folder has of it. It is invalid unless its mesh
  // can be read, and has `vertex_count` vertices.
  absl::StatusOr<TrackedFrame> Frame(size_t row, Eigen::Index vertex_count);

  // Its focal length is open if the folder has none.
  const Camera& camera() const { return camera_; }

  struct Template {
    cli::Surface surface;  // Without a face, if no frame has a mesh.
    bool has_rest = false;
  };
  absl::StatusOr<Template> ReadTemplate();

 private:
  StoredRun(formats::Path folder, bool growing);

  // Empty unless a file of that name is really in the folder.
  formats::Path Inside(const std::string& name) const;
  absl::Status ReadCamera(cli::CameraArguments arguments);
  absl::Status ReadNewRows();
  absl::Status CheckNotReplaced() const;
  absl::StatusOr<v1::FrameResult> ParseRow(const std::vector<std::string_view>& cells) const;
  absl::StatusOr<formats::MeshFile> ReadMeshOf(const v1::FrameResult& row) const;
  absl::StatusOr<v1::FrameResult> WithVertices(v1::FrameResult row, Eigen::Index count) const;

  const formats::Path folder_;
  const bool growing_;
  // It stays open, which shows when another run has replaced it.
  const std::unique_ptr<FILE, int (*)(FILE*)> rows_file_;
  Camera camera_;

  std::mutex mutex_;
  std::map<std::string, size_t, std::less<>> columns_;
  std::streamoff bytes_read_ = 0;
  std::vector<v1::FrameResult> rows_;
  VertexTable uncertainty_;
  VertexTable visibility_;
};

}  // namespace lamina::view
