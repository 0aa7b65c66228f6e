// Not tinyobjloader: it reads a malformed number as 0 and cannot say on which line.
#include <algorithm>
#include <map>
#include <set>

#include "lamina/client/formats/mesh/mesh_file.h"
#include "lamina/client/formats/mesh/polygons.h"

namespace lamina::formats {
namespace {

// OBJ counts from 1, or back from the latest element if the index is negative.
absl::StatusOr<int> ParseObjIndex(const LineReader& line, std::string_view word, size_t so_far) {
  const int index = ToInteger(ParseNumber(word).value_or(0)).value_or(0);
  if (index == 0) return line.Error(Quote(word), " is not an index; OBJ counts from 1");
  if (index > 0) return index - 1;
  if (static_cast<size_t>(-index) > so_far) {
    return line.Error("index ", index, " reaches back past the first of ", so_far);
  }
  return static_cast<int>(so_far) + index;
}

// Each corner is v, v/vt, v//vn or v/vt/vn.
absl::StatusOr<Polygon> ParseObjFace(const LineReader& line, const PolygonMesh& mesh) {
  Polygon polygon;
  polygon.line = line.number();
  for (const std::string_view corner : line.words().subspan(1)) {
    const size_t slash = corner.find('/');
    LAMINA_ASSIGN_OR_RETURN(polygon.vertices.emplace_back(),
                            ParseObjIndex(line, corner.substr(0, slash), mesh.vertices.size()));
    if (slash == std::string_view::npos) continue;
    const std::string_view rest = corner.substr(slash + 1);
    const std::string_view uv = rest.substr(0, rest.find('/'));
    if (uv.empty()) continue;
    LAMINA_ASSIGN_OR_RETURN(polygon.uvs.emplace_back(), ParseObjIndex(line, uv, mesh.uvs.size()));
  }
  if (polygon.uvs.size() != polygon.vertices.size()) polygon.uvs.clear();
  return polygon;
}

// "map_Kd -s 1 1 1 -clamp on my picture.png" names "my picture.png".
std::string_view TextureMapName(const LineReader& line) {
  const auto words = line.words();
  size_t word = 1;
  while (word + 2 < words.size() && words[word].starts_with('-')) {
    word += 2;
    while (word + 1 < words.size() && ParseNumber(words[word])) ++word;
  }
  return line.From(word);
}

class ObjMaterials {
 public:
  explicit ObjMaterials(Path obj) : obj_(std::move(obj)) {}

  // One name with blanks in it, or several names.
  void AddLibraries(const LineReader& line) {
    const Path whole = FindNamedFile(obj_, line.From(1));
    if (IsFile(whole) || line.words().size() < 3 || Extension(line.words()[1]) != ".mtl") {
      return AddLibrary(whole);
    }
    for (const std::string_view word : line.words().subspan(1)) {
      AddLibrary(FindNamedFile(obj_, word));
    }
  }

  void Use(std::string_view material) { used_.emplace(material); }

  void Describe(MeshFile& file) const {
    file.notices = notices_;
    for (const auto& [material, texture] : textures_) {
      if ((used_.empty() || used_.contains(material)) &&
          std::find(file.textures.begin(), file.textures.end(), texture) == file.textures.end()) {
        file.textures.push_back(texture);
      }
    }
  }

 private:
  void AddLibrary(const Path& path) {
    const absl::StatusOr<Text> text =
        IsFile(path) ? ReadText(path) : absl::NotFoundError(path.string() + " is missing");
    if (!text.ok()) {
      notices_.push_back(
          absl::StrCat(obj_.string(), ": going on without materials: ", text.status().message()));
      return;
    }
    std::string material;
    for (LineReader line(*text); line.Next();) {
      const std::string keyword = Lower(line.words()[0]);
      if (keyword == "newmtl") material = line.From(1);
      if (keyword == "map_kd" && line.words().size() > 1) {
        textures_[material] = FindNamedFile(path, TextureMapName(line));
      }
    }
  }

  Path obj_;
  std::map<std::string, Path> textures_;
  std::set<std::string> used_;
  Notices notices_;
};

}  // namespace

absl::StatusOr<MeshFile> ParseObj(const Text& text) {
  PolygonMesh mesh;
  ObjMaterials materials(text.name);
  for (LineReader line(text); line.Next();) {
    const std::string keyword = Lower(line.words()[0]);
    if (keyword == "v") {
      Eigen::Vector3d& vertex = mesh.vertices.emplace_back();
      for (int axis = 0; axis < 3; ++axis) {
        LAMINA_ASSIGN_OR_RETURN(vertex[axis], line.Number(1 + axis));
      }
    } else if (keyword == "vt") {
      Eigen::Vector2d& uv = mesh.uvs.emplace_back();
      LAMINA_ASSIGN_OR_RETURN(uv.x(), line.Number(1));
      LAMINA_ASSIGN_OR_RETURN(uv.y(), line.words().size() > 2 ? line.Number(2) : 0.0);
    } else if (keyword == "f") {
      LAMINA_ASSIGN_OR_RETURN(mesh.polygons.emplace_back(), ParseObjFace(line, mesh));
    } else if (keyword == "mtllib") {
      materials.AddLibraries(line);
    } else if (keyword == "usemtl") {
      materials.Use(line.From(1));
    }
  }
  // Some exporters write UV indices and leave the UVs out.
  if (mesh.uvs.empty()) {
    for (Polygon& polygon : mesh.polygons) polygon.uvs.clear();
  }
  LAMINA_ASSIGN_OR_RETURN(MeshFile file, Triangulate(text.name, mesh, 1));
  materials.Describe(file);
  return file;
}

}  // namespace lamina::formats
