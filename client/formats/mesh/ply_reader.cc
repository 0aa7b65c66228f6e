#include <algorithm>
#include <bit>
#include <cmath>
#include <initializer_list>

#include "lamina/client/formats/mesh/mesh_file.h"
#include "lamina/client/formats/mesh/polygons.h"
#include "lamina/client/formats/text/binary.h"

namespace lamina::formats {
namespace {

struct PlyProperty {
  std::string name;
  const BinaryType* type = nullptr;
  const BinaryType* count_type = nullptr;  // Only a list has one.
};

struct PlyElement {
  std::string name;
  int count = 0;
  std::vector<PlyProperty> properties = {};

  // The position of the first property with one of these names, or -1.
  int Find(std::initializer_list<std::string_view> names, bool list) const {
    for (size_t i = 0; i < properties.size(); ++i) {
      if ((properties[i].count_type != nullptr) == list &&
          std::find(names.begin(), names.end(), properties[i].name) != names.end()) {
        return static_cast<int>(i);
      }
    }
    return -1;
  }
};

struct PlyHeader {
  std::optional<std::endian> byte_order;  // Empty for ASCII.
  std::vector<PlyElement> elements;
  std::vector<std::string> textures;
};

absl::StatusOr<const BinaryType*> FindPlyType(const LineReader& line, size_t word) {
  for (const BinaryType& type : kBinaryTypes) {
    if (line.words()[word] == type.ply_name || line.words()[word] == type.sized_name) return &type;
  }
  return line.Error(Quote(line.words()[word]), " is not a PLY type");
}

absl::StatusOr<PlyProperty> ParsePlyProperty(const LineReader& line) {
  const bool list = line.words()[1] == "list";
  if (list && line.words().size() < 5) return line.Error("a list needs two types and a name");
  PlyProperty property{Lower(line.words().back())};
  LAMINA_ASSIGN_OR_RETURN(property.type, FindPlyType(line, list ? 3 : 1));
  if (list) {
    LAMINA_ASSIGN_OR_RETURN(property.count_type, FindPlyType(line, 2));
  }
  return property;
}

// Leaves `line` on end_header.
absl::StatusOr<PlyHeader> ParsePlyHeader(LineReader& line) {
  if (!line.Next() || line.words()[0] != "ply") return line.Error("a PLY file begins with \"ply\"");
  PlyHeader header;
  while (line.Next()) {
    const auto words = line.words();
    if (words[0] == "end_header") return header;
    if (words.size() < 3) continue;
    if (words[0] == "format") {
      if (words[1] == "binary_little_endian") {
        header.byte_order = std::endian::little;
      } else if (words[1] == "binary_big_endian") {
        header.byte_order = std::endian::big;
      } else if (words[1] != "ascii") {
        return line.Error(Quote(words[1]), " is not a PLY format");
      }
    } else if (words[0] == "comment" && Lower(words[1]) == "texturefile") {
      header.textures.emplace_back(line.From(2));
    } else if (words[0] == "element") {
      const int count = ToInteger(ParseNumber(words[2]).value_or(-1)).value_or(-1);
      if (count < 0) return line.Error(Quote(words[2]), " is not a count");
      header.elements.push_back({Lower(words[1]), count});
    } else if (words[0] == "property") {
      if (header.elements.empty()) return line.Error("a property comes before any element");
      LAMINA_ASSIGN_OR_RETURN(header.elements.back().properties.emplace_back(),
                              ParsePlyProperty(line));
    }
  }
  return line.Error("the header has no end_header");
}

// The records after the header, from lines of text or from bytes.
class PlyBody {
 public:
  PlyBody(const std::string& name, LineReader& line, std::optional<std::endian> byte_order,
          std::string_view bytes)
      : name_(name), line_(line), byte_order_(byte_order), bytes_(bytes) {}

  // Gives each property its values: one, or a list's.
  absl::Status Read(const PlyElement& element, int index, std::vector<std::vector<double>>& out) {
    element_ = &element;
    index_ = index;
    word_ = 0;
    if (!byte_order_ && !line_.Next()) return Truncated();
    out.resize(element.properties.size());
    for (size_t i = 0; i < out.size(); ++i) {
      const PlyProperty& property = element.properties[i];
      double count = 1;
      if (property.count_type != nullptr) {
        LAMINA_ASSIGN_OR_RETURN(count, Value(*property.count_type));
      }
      const int length = ToInteger(count).value_or(-1);
      if (length < 0) return Error(absl::StrCat("a list cannot have ", count, " entries"));
      out[i].clear();
      for (int k = 0; k < length; ++k) {
        LAMINA_ASSIGN_OR_RETURN(out[i].emplace_back(), Value(*property.type));
      }
    }
    if (!byte_order_ && word_ != line_.words().size()) {
      return Error("the line has more values than the header declares");
    }
    return absl::OkStatus();
  }

  int line() const { return byte_order_ ? 0 : line_.number(); }

  absl::Status Error(const std::string& cause) const {
    if (!byte_order_) return line_.Error(cause);
    return InvalidArgument(name_, ": ", element_->name, " ", index_, ": ", cause);
  }

 private:
  absl::Status Truncated() const {
    return InvalidArgument(name_, ": ends after ", index_, " of its ", element_->count, " ",
                           Quote(element_->name), " records");
  }

  absl::StatusOr<double> Value(const BinaryType& type) {
    if (!byte_order_) {
      // Scanners write "nan" for normals and confidences that they lack.
      if (word_ < line_.words().size() && !ParseNumber(line_.words()[word_])) {
        const std::string word = Lower(line_.words()[word_]);
        if (word.ends_with("nan") || word.ends_with("inf")) return (++word_, NAN);
      }
      return line_.Number(word_++);
    }
    if (bytes_.size() < type.size) return Truncated();
    const double value = type.Load(&bytes_.front(), *byte_order_);
    bytes_.remove_prefix(type.size);
    return value;
  }

  const std::string& name_;
  LineReader& line_;
  std::optional<std::endian> byte_order_;
  std::string_view bytes_;
  const PlyElement* element_ = nullptr;
  int index_ = 0;
  size_t word_ = 0;
};

absl::Status ReadPlyVertices(const std::string& name, const PlyElement& element, PlyBody& body,
                             PolygonMesh& mesh) {
  const int x = element.Find({"x"}, false);
  const int y = element.Find({"y"}, false);
  const int z = element.Find({"z"}, false);
  const int u = element.Find({"s", "u", "texture_u", "texture_s"}, false);
  const int v = element.Find({"t", "v", "texture_v", "texture_t"}, false);
  const int red = element.Find({"red", "r", "diffuse_red"}, false);
  const int green = element.Find({"green", "g", "diffuse_green"}, false);
  const int blue = element.Find({"blue", "b", "diffuse_blue"}, false);
  if (x < 0 || y < 0 || z < 0) return InvalidArgument(name, ": the vertices lack x, y or z");
  std::vector<std::vector<double>> values;
  for (int i = 0; i < element.count; ++i) {
    LAMINA_RETURN_IF_ERROR(body.Read(element, i, values));
    if (!mesh.vertices.emplace_back(values[x][0], values[y][0], values[z][0]).allFinite() ||
        (u >= 0 && v >= 0 && !mesh.uvs.emplace_back(values[u][0], values[v][0]).allFinite())) {
      return body.Error("a coordinate is not finite");
    }
    if (red < 0 || green < 0 || blue < 0) continue;
    const BinaryType& type = *element.properties[red].type;
    mesh.colours.emplace_back(values[red][0], values[green][0], values[blue][0]) /=
        type.size <= 2 ? type.full_scale : 1;
  }
  return absl::OkStatus();
}

absl::Status ReadPlyFaces(const std::string& name, const PlyElement& element, PlyBody& body,
                          PolygonMesh& mesh, std::vector<Eigen::Vector2d>& corner_uvs) {
  const int indices = element.Find({"vertex_indices", "vertex_index"}, true);
  const int uvs = element.Find({"texcoord"}, true);
  const int texture = element.Find({"texnumber"}, false);
  if (indices < 0) return InvalidArgument(name, ": the faces lack the list vertex_indices");
  std::vector<std::vector<double>> values;
  for (int i = 0; i < element.count; ++i) {
    LAMINA_RETURN_IF_ERROR(body.Read(element, i, values));
    Polygon& polygon = mesh.polygons.emplace_back();
    polygon.line = body.line();
    polygon.material = texture < 0 ? 0 : ToInteger(values[texture][0]).value_or(-1);
    for (const double value : values[indices]) {
      const std::optional<int> index = ToInteger(value);
      if (!index) return body.Error(absl::StrCat(value, " is not an index"));
      polygon.vertices.push_back(*index);
    }
    if (uvs < 0 || values[uvs].size() != 2 * polygon.vertices.size()) continue;
    for (size_t k = 0; k < values[uvs].size(); k += 2) {
      polygon.uvs.push_back(static_cast<int>(corner_uvs.size()));
      if (!corner_uvs.emplace_back(values[uvs][k], values[uvs][k + 1]).allFinite()) {
        return body.Error("a texture coordinate is not finite");
      }
    }
  }
  return absl::OkStatus();
}

// Where a binary file's data begins; the whole size for any other file.
size_t BinaryPlyStart(std::string_view bytes) {
  const size_t end = bytes.find("end_header");
  const size_t format = bytes.find("format binary_");
  const size_t newline = bytes.find_first_of("\r\n", end);
  if (format > end || newline == std::string_view::npos) return bytes.size();
  // The data may begin with a line feed, so only the other lines can tell how this one ends.
  const bool two_bytes = bytes.substr(0, end).find("\r\n") != std::string_view::npos &&
                         bytes.substr(newline).starts_with("\r\n");
  return newline + (two_bytes ? 2 : 1);
}

}  // namespace

absl::StatusOr<MeshFile> ParsePly(const std::string& name, std::string_view bytes) {
  const size_t start = BinaryPlyStart(bytes);
  LAMINA_ASSIGN_OR_RETURN(const Text text, DecodeText(name, bytes.substr(0, start)));
  LineReader line(text);
  LAMINA_ASSIGN_OR_RETURN(const PlyHeader header, ParsePlyHeader(line));

  PlyBody body(name, line, header.byte_order, bytes.substr(start));
  PolygonMesh mesh;
  std::vector<Eigen::Vector2d> corner_uvs;
  for (const PlyElement& element : header.elements) {
    if (element.count == 0 || element.properties.empty()) continue;
    if (element.name == "vertex") {
      LAMINA_RETURN_IF_ERROR(ReadPlyVertices(name, element, body, mesh));
    } else if (element.name == "face") {
      LAMINA_RETURN_IF_ERROR(ReadPlyFaces(name, element, body, mesh, corner_uvs));
    } else {
      std::vector<std::vector<double>> skipped;
      for (int i = 0; i < element.count; ++i) {
        LAMINA_RETURN_IF_ERROR(body.Read(element, i, skipped));
      }
    }
  }
  if (!corner_uvs.empty()) {
    mesh.uvs = std::move(corner_uvs);
  } else if (!mesh.uvs.empty()) {
    for (Polygon& polygon : mesh.polygons) polygon.uvs = polygon.vertices;
  }
  LAMINA_ASSIGN_OR_RETURN(MeshFile file, Triangulate(name, mesh, 0));
  for (const std::string& texture : header.textures) {
    file.textures.push_back({FindNamedFile(name, texture)});
  }
  for (int& texture : file.face_textures) {
    if (texture < 0 || texture >= std::ssize(file.textures)) texture = -1;
  }
  if (file.textures.size() > 1 && std::ranges::max(file.face_textures) == 0) {
    file.notices.push_back(name + ": no face's texnumber chooses any texture but the first");
  }
  return file;
}

}  // namespace lamina::formats
