// Reading meshes: OBJ, PLY, and the .pts and .tri pair of the paper's authors.
#pragma once

#include <absl/status/statusor.h>

#include <string>
#include <string_view>
#include <vector>

#include "lamina/client/formats/text/text.h"
#include "lamina/core/geometry/mesh.h"

namespace lamina::formats {

// The vertices are the file's, in its order: none is dropped, merged, or split at a UV seam.
// Polygons become triangles in place.
struct MeshFile {
  Mesh mesh;
  // Column 3f + k is corner k of face f. Empty unless every corner has a UV.
  Eigen::Matrix2Xd corner_uvs = {};
  // Why corner_uvs is empty.
  std::string missing_uvs = {};
  // The images that the mesh or its materials name.
  std::vector<Path> textures = {};
  Notices notices = {};
};

// PLY is known by its content, .pts and .tri by their names; anything else is read as OBJ.
absl::StatusOr<MeshFile> ReadMesh(const Path& path);

// Looks for material files beside `text.name`.
absl::StatusOr<MeshFile> ParseObj(const Text& text);

absl::StatusOr<MeshFile> ParsePly(const std::string& name, std::string_view bytes);

// A row of x y z a vertex, and a row of three indices from 0 a face.
absl::StatusOr<MeshFile> ParsePointsAndTriangles(const Text& points, const Text& triangles);

}  // namespace lamina::formats
