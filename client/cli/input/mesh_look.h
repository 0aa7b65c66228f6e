// The one image, and its UVs, that a mesh file's textures or colours come to.
#pragma once

#include <absl/status/statusor.h>

#include "lamina/client/formats/mesh/mesh_file.h"
#include "lamina/v1/image.pb.h"

namespace lamina::cli {

struct MeshLook {
  v1::Image image;
  Eigen::Matrix2Xd corner_uvs;
  formats::Notices notices = {};
};

// A single texture stays as it is. Vertex colours serve where there is none. `name` is the file's.
absl::StatusOr<MeshLook> LoadMeshLook(const std::string& name, const formats::MeshFile& file);

}  // namespace lamina::cli
