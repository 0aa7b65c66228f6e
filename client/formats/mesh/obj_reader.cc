// Not tinyobjloader: it reads a malformed number as 0 and cannot say on which line.
#include <algorithm>
#include <map>

#include "lamina/client/formats/mesh/length_unit.h"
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

struct TextureMap {
  MeshTexture texture;
  Eigen::Array2d scale = {1, 1};
  Eigen::Array2d offset = {0, 0};
};

// As in "map_Kd -s 2 2 1 -clamp on my picture.png".
TextureMap ParseTextureMap(const Path& library, const LineReader& line, Notices& notices) {
  const auto words = line.words();
  TextureMap map;
  size_t word = 1;
  while (word + 2 < words.size() && words[word].starts_with('-')) {
    const std::string option = Lower(words[word]);
    const size_t first = word + 1;
    word += 2;
    while (word + 1 < words.size() && line.Number(word).ok()) ++word;
    bool understood = true;
    if (option == "-s" || option == "-o") {
      for (size_t axis = 0; axis < 2 && first + axis < word; ++axis) {
        double& value = (option == "-s" ? map.scale : map.offset)[axis];
        const double given = line.Number(first + axis).value_or(INFINITY);
        understood = understood && std::abs(given) < 1e6;
        if (understood) value = given;
      }
    } else if (option == "-clamp") {
      if (Lower(words[first]) == "on") map.texture.wrap = {Wrap::kClamp, Wrap::kClamp};
    } else {
      // These change only how bright or how sharp it is.
      understood = option.starts_with("-blend") || option == "-bm" || option == "-boost" ||
                   option == "-cc" || option == "-mm" || option == "-texres";
    }
    if (!understood) {
      notices.push_back(
          absl::StrCat(line.Error("map_Kd's ", Quote(option), " is not applied").message()));
    }
  }
  map.texture.path = FindNamedFile(library, line.From(word));
  return map;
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

  // Returns a number for Polygon::material.
  int Use(std::string_view material) {
    return used_.try_emplace(std::string(material), used_.size()).first->second;
  }

  // Turns the numbers of materials in `file.face_textures` into those of textures.
  void Apply(MeshFile& file) const {
    file.notices = notices_;
    // Faces before any "usemtl" take the only texture, if there is but one.
    std::vector<const TextureMap*> maps(used_.size() + 1);
    if (maps_.size() == 1 && (used_.empty() || used_.contains(maps_.begin()->first))) {
      maps[0] = &maps_.begin()->second;
    } else if (maps_.size() > 1 && used_.empty()) {
      file.notices.push_back(obj_.string() + ": no usemtl chooses among its textures");
    }
    for (const auto& [name, number] : used_) {
      if (const auto map = maps_.find(name); map != maps_.end()) maps[number + 1] = &map->second;
    }
    std::vector<int> places(maps.size(), -1);
    for (size_t face = 0; face < file.face_textures.size(); ++face) {
      const int material = file.face_textures[face] + 1;
      const TextureMap* map = maps[material];
      if (map != nullptr && places[material] < 0) {
        places[material] = std::ranges::find(file.textures, map->texture) - file.textures.begin();
        if (places[material] == std::ssize(file.textures)) file.textures.push_back(map->texture);
      }
      file.face_textures[face] = places[material];
      if (map == nullptr || file.corner_uvs.size() == 0) continue;
      for (size_t corner = 3 * face; corner < 3 * face + 3; ++corner) {
        // The bound keeps the product finite.
        const Eigen::Array2d uv = file.corner_uvs.col(corner).array().max(-1e100).min(1e100);
        file.corner_uvs.col(corner) = uv * map->scale + map->offset;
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
        maps_[material] = ParseTextureMap(path, line, notices_);
      }
    }
  }

  Path obj_;
  std::map<std::string, TextureMap> maps_;
  std::map<std::string, int> used_;
  Notices notices_;
};

}  // namespace

absl::StatusOr<MeshFile> ParseObj(const Text& text) {
  PolygonMesh mesh;
  ObjMaterials materials(text.name);
  int material = -1;
  bool free_form = false;
  for (LineReader line(text); line.Next();) {
    const std::string keyword = Lower(line.words()[0]);
    if (keyword == "v") {
      Eigen::Vector3d& vertex = mesh.vertices.emplace_back();
      for (int axis = 0; axis < 3; ++axis) {
        LAMINA_ASSIGN_OR_RETURN(vertex[axis], line.Number(1 + axis));
      }
      if (line.words().size() >= 7) {
        mesh.colours.emplace_back(line.Number(4).value_or(0), line.Number(5).value_or(0),
                                  line.Number(6).value_or(0));
      }
    } else if (keyword == "vt") {
      Eigen::Vector2d& uv = mesh.uvs.emplace_back();
      LAMINA_ASSIGN_OR_RETURN(uv.x(), line.Number(1));
      LAMINA_ASSIGN_OR_RETURN(uv.y(), line.words().size() > 2 ? line.Number(2) : 0.0);
    } else if (keyword == "f") {
      LAMINA_ASSIGN_OR_RETURN(mesh.polygons.emplace_back(), ParseObjFace(line, mesh));
      mesh.polygons.back().material = material;
    } else if (keyword == "surf") {
      free_form = true;
    } else if (keyword == "mtllib") {
      materials.AddLibraries(line);
    } else if (keyword == "usemtl") {
      material = materials.Use(line.From(1));
    }
  }
  // Some exporters write UV indices and leave the UVs out.
  if (mesh.uvs.empty()) {
    for (Polygon& polygon : mesh.polygons) polygon.uvs.clear();
  }
  LAMINA_ASSIGN_OR_RETURN(MeshFile file, Triangulate(text.name, mesh, 1));
  materials.Apply(file);
  if (free_form) file.notices.push_back(text.name + ": its free-form surfaces are left out");
  if (text.content.starts_with(kUnitComment)) {
    const std::string_view first_line =
        std::string_view{text.content}.substr(0, text.content.find('\n'));
    file.metres_per_unit = MetresPerUnit(Trim(first_line.substr(kUnitComment.size())));
  }
  return file;
}

}  // namespace lamina::formats
