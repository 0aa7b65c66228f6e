#include "lamina/client/formats/mesh/mesh_file.h"

#include "lamina/client/formats/text/matrix_file.h"

namespace lamina::formats {
namespace {

absl::StatusOr<TextMatrix> ParseTriples(const Text& text) {
  LAMINA_ASSIGN_OR_RETURN(TextMatrix matrix, ParseMatrix(text));
  if (matrix.values.cols() != 3) {
    return text.Error(matrix.lines[0], "rows must have 3 numbers, not ", matrix.values.cols());
  }
  return matrix;
}

bool LooksLikePly(std::string_view bytes) {
  if (bytes.starts_with("\uFEFF")) bytes.remove_prefix(3);
  return Trim(bytes.substr(0, 4)) == "ply";
}

}  // namespace

absl::StatusOr<MeshFile> ParsePointsAndTriangles(const Text& points, const Text& triangles) {
  LAMINA_ASSIGN_OR_RETURN(const TextMatrix vertices, ParseTriples(points));
  LAMINA_ASSIGN_OR_RETURN(const TextMatrix faces, ParseTriples(triangles));
  MeshFile file;
  file.mesh.vertices = vertices.values.transpose();
  file.face_textures.assign(faces.values.rows(), -1);
  file.missing_uvs = points.name + " has no texture coordinates";
  for (int row = 0; row < faces.values.rows(); ++row) {
    Face& face = file.mesh.faces.emplace_back();
    for (int k = 0; k < 3; ++k) {
      face[k] = ToInteger(faces.values(row, k)).value_or(-1);
      if (face[k] < 0 || face[k] >= vertices.values.rows()) {
        return triangles.Error(faces.lines[row], "there is no vertex ", faces.values(row, k),
                               ": they count from 0 to ", vertices.values.rows() - 1);
      }
    }
  }
  return file;
}

absl::StatusOr<MeshFile> ReadMesh(const Path& path) {
  const std::string extension = Extension(path);
  if (extension == ".pts" || extension == ".tri") {
    const auto part = [&](const char* wanted) {
      return ReadText(extension == wanted ? path : Path(path).replace_extension(wanted));
    };
    LAMINA_ASSIGN_OR_RETURN(const Text points, part(".pts"));
    LAMINA_ASSIGN_OR_RETURN(const Text triangles, part(".tri"));
    return ParsePointsAndTriangles(points, triangles);
  }
  LAMINA_ASSIGN_OR_RETURN(const std::string bytes, ReadFile(path));
  if (LooksLikePly(bytes) || extension == ".ply") return ParsePly(path.string(), bytes);
  if (bytes.starts_with("glTF") || extension == ".glb" || extension == ".gltf") {
    return ParseGltf(path.string(), bytes, path.has_parent_path() ? path.parent_path() : ".");
  }
  if (extension == ".stl") return ParseStl(path.string(), bytes);
  for (const char* other :
       {".fbx", ".usdz", ".usd", ".usda", ".usdc", ".3mf", ".blend", ".dae", ".off"}) {
    if (extension == other) {
      return InvalidArgument(path.string(), ": ", other,
                             " is not read; export it as GLB, OBJ or PLY");
    }
  }
  LAMINA_ASSIGN_OR_RETURN(const Text text, DecodeText(path.string(), bytes));
  return ParseObj(text);
}

}  // namespace lamina::formats
