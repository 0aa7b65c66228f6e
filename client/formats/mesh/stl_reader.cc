#include "lamina/client/formats/mesh/mesh_file.h"
#include "lamina/client/formats/mesh/polygons.h"
#include "lamina/client/formats/text/binary.h"

namespace lamina::formats {
namespace {

constexpr size_t kStlHeaderBytes = 84;
constexpr size_t kStlFacetBytes = 50;  // A normal, three corners, and two spare bytes.

absl::StatusOr<PolygonMesh> ParseBinaryStl(const std::string& name, std::string_view bytes) {
  if (bytes.size() < kStlHeaderBytes)
    return InvalidArgument(name, ": is too short for an STL file");
  const size_t count = LoadBinary<uint32_t>(&bytes[80]);
  const size_t present = (bytes.size() - kStlHeaderBytes) / kStlFacetBytes;
  if (present < count)
    return InvalidArgument(name, ": ends after ", present, " of its ", count, " faces");
  PolygonMesh mesh;
  for (size_t facet = 0; facet < count; ++facet) {
    const char* number = &bytes[kStlHeaderBytes + facet * kStlFacetBytes + 3 * sizeof(float)];
    Polygon& polygon = mesh.polygons.emplace_back();
    for (int corner = 0; corner < 3; ++corner) {
      polygon.vertices.push_back(static_cast<int>(mesh.vertices.size()));
      for (double& coordinate : mesh.vertices.emplace_back()) {
        coordinate = LoadBinary<float>(std::exchange(number, number + sizeof(float)));
      }
      if (!mesh.vertices.back().allFinite()) {
        return InvalidArgument(name, ": face ", facet, ": a coordinate is not finite");
      }
    }
  }
  return mesh;
}

absl::StatusOr<PolygonMesh> ParseTextStl(const Text& text) {
  PolygonMesh mesh;
  bool in_facet = false;
  for (LineReader line(text); line.Next();) {
    const std::string keyword = Lower(line.words()[0]);
    if (keyword == "facet") mesh.polygons.emplace_back().line = line.number();
    if (keyword == "facet" || keyword == "endfacet") in_facet = keyword == "facet";
    if (keyword != "vertex") continue;
    if (!in_facet) return line.Error("a vertex lies outside any facet");
    mesh.polygons.back().vertices.push_back(static_cast<int>(mesh.vertices.size()));
    Eigen::Vector3d& vertex = mesh.vertices.emplace_back();
    for (int axis = 0; axis < 3; ++axis) {
      LAMINA_ASSIGN_OR_RETURN(vertex[axis], line.Number(1 + axis));
    }
  }
  if (in_facet) return InvalidArgument(text.name, ": ends within a facet");
  return mesh;
}

}  // namespace

absl::StatusOr<MeshFile> ParseStl(const std::string& name, std::string_view bytes) {
  // Some binary files begin with "solid" too.
  const absl::StatusOr<Text> text = DecodeText(name, bytes);
  const bool binary =
      !text.ok() || Lower(text->content.substr(0, 1000)).find("facet") == std::string::npos;
  LAMINA_ASSIGN_OR_RETURN(const PolygonMesh mesh,
                          binary ? ParseBinaryStl(name, bytes) : ParseTextStl(*text));
  return Triangulate(name, mesh, 0);
}

}  // namespace lamina::formats
