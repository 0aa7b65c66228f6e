// Reading meshes: OBJ, PLY, glTF, STL, and the .pts and .tri pair of the paper's authors.
#pragma once

#include <absl/status/statusor.h>

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lamina/client/formats/text/text.h"
#include "lamina/core/geometry/mesh.h"

namespace lamina::formats {

// What an image shows beyond UVs of 0 to 1.
enum class Wrap { kRepeat, kClamp, kMirror };

struct MeshTexture {
  Path path;                  // Only a name for messages, if the image is embedded.
  std::string embedded = {};  // The bytes of an image file.
  std::array<Wrap, 2> wrap = {Wrap::kRepeat, Wrap::kRepeat};  // Along u and v.

  bool operator==(const MeshTexture&) const = default;
};

// The vertices are the file's, in its order: none is dropped, merged, or split at a UV seam.
// Polygons become triangles in place.
struct MeshFile {
  Mesh mesh;
  // Column 3f + k is corner k of face f, with its material's transform applied. Empty if no face
  // has UVs, and otherwise zero for a face without.
  Eigen::Matrix2Xd corner_uvs = {};
  // Where UVs are missing, if any are.
  std::string missing_uvs = {};
  // The images that the faces use, and for each face its place among them or -1.
  std::vector<MeshTexture> textures = {};
  std::vector<int> face_textures = {};
  // Red, green and blue from 0 to 1, for each vertex or for none.
  Points colours = {};
  std::optional<double> metres_per_unit = std::nullopt;
  Notices notices = {};
};

// PLY and GLB are known by their content, and the others by their names; anything else is read as
// OBJ.
absl::StatusOr<MeshFile> ReadMesh(const Path& path);

// Looks for material files beside `text.name`.
absl::StatusOr<MeshFile> ParseObj(const Text& text);

absl::StatusOr<MeshFile> ParsePly(const std::string& name, std::string_view bytes);

// Each face has three vertices of its own, as in the file.
absl::StatusOr<MeshFile> ParseStl(const std::string& name, std::string_view bytes);

// The default scene as one mesh, with its nodes in their places. Buffers in other files are looked
// for in `folder`, unless it is empty.
absl::StatusOr<MeshFile> ParseGltf(const std::string& name, std::string_view bytes,
                                   const Path& folder);

// A row of x y z a vertex, and a row of three indices from 0 a face.
absl::StatusOr<MeshFile> ParsePointsAndTriangles(const Text& points, const Text& triangles);

}  // namespace lamina::formats
