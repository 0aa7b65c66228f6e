// What the readers share: from polygons to a MeshFile.
#pragma once

#include <absl/status/statusor.h>

#include <Eigen/Core>
#include <string>
#include <string_view>
#include <vector>

#include "lamina/client/formats/mesh/mesh_file.h"

namespace lamina::formats {

struct Polygon {
  std::vector<int> vertices;  // From 0.
  std::vector<int> uvs;       // From 0; empty if a corner has none.
  int line = 0;               // 0 in a binary file.
  int material = -1;          // Becomes its faces' entry of face_textures.
};

struct PolygonMesh {
  std::vector<Eigen::Vector3d> vertices;
  std::vector<Eigen::Vector2d> uvs;
  std::vector<Eigen::Vector3d> colours;  // They count only if every vertex has one.
  std::vector<Polygon> polygons;
};

// Checks the indices and cuts the polygons, concave ones too, into triangles. A convex one becomes
// a fan around its first corner. Messages count indices from `first_index`, as the file does.
absl::StatusOr<MeshFile> Triangulate(const std::string& name, const PolygonMesh& source,
                                     int first_index);

// Finds a file that `referrer` names, even by a Windows path, another machine's path or in the
// wrong case. If it is nowhere, returns the path as named.
Path FindNamedFile(const Path& referrer, std::string_view name);

}  // namespace lamina::formats
