#include "lamina/client/formats/mesh/polygons.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <numeric>

namespace lamina::formats {
namespace {

// Ear clipping is cubic at worst.
constexpr size_t kMostCorners = 1000;

// Triangles as positions in `corners`.
std::vector<Face> ClipEars(const std::vector<Eigen::Vector3d>& corners) {
  Eigen::Vector3d normal = Eigen::Vector3d::Zero();
  for (size_t i = 2; i < corners.size(); ++i) {
    normal += (corners[i - 1] - corners[0]).cross(corners[i] - corners[0]);
  }
  const auto turn = [&](int a, int b, int c) {
    return (corners[b] - corners[a]).cross(corners[c] - corners[a]).dot(normal);
  };
  std::vector<int> ring(corners.size());
  std::iota(ring.begin(), ring.end(), 0);
  const auto triangle_at = [&](size_t tip) {
    return Face{ring[tip - 1], ring[tip % ring.size()], ring[(tip + 1) % ring.size()]};
  };
  const auto is_ear = [&](const Face& ear) {
    const auto inside = [&](int p) {
      const auto coincides = [&](int corner) { return corners[corner] == corners[p]; };
      return turn(ear[0], ear[1], p) >= 0 && turn(ear[1], ear[2], p) >= 0 &&
             turn(ear[2], ear[0], p) >= 0 && std::none_of(ear.begin(), ear.end(), coincides);
    };
    return turn(ear[0], ear[1], ear[2]) > 0 && std::none_of(ring.begin(), ring.end(), inside);
  };

  std::vector<Face> triangles;
  while (ring.size() > 3) {
    size_t tip = 1;
    while (tip <= ring.size() && !is_ear(triangle_at(tip))) ++tip;
    if (tip > ring.size()) break;  // It has no area or crosses itself: any cut will do.
    triangles.push_back(triangle_at(tip));
    ring.erase(ring.begin() + tip % ring.size());
  }
  for (size_t i = 2; i < ring.size(); ++i) triangles.push_back({ring[0], ring[i - 1], ring[i]});
  return triangles;
}

absl::Status CheckIndices(const char* what, const std::vector<int>& indices, size_t count,
                          int first_index) {
  for (const int index : indices) {
    if (index < 0 || static_cast<size_t>(index) >= count) {
      return InvalidArgument("there is no ", what, " ", int64_t{index} + first_index,
                             ": the file has ", count, ", counted from ", first_index);
    }
  }
  return absl::OkStatus();
}

absl::Status CheckPolygon(const Polygon& polygon, const PolygonMesh& source, int first_index) {
  LAMINA_RETURN_IF_ERROR(
      CheckRange("the face's number of corners", polygon.vertices.size(), 3, kMostCorners));
  LAMINA_RETURN_IF_ERROR(
      CheckIndices("vertex", polygon.vertices, source.vertices.size(), first_index));
  return CheckIndices("texture coordinate", polygon.uvs, source.uvs.size(), first_index);
}

}  // namespace

absl::StatusOr<MeshFile> Triangulate(const std::string& name, const PolygonMesh& source,
                                     int first_index) {
  if (source.vertices.empty()) return InvalidArgument(name, ": has no vertices; is it a mesh?");
  if (source.polygons.empty()) return InvalidArgument(name, ": has points but no faces");
  MeshFile file;
  file.mesh.vertices.resize(3, source.vertices.size());
  for (size_t i = 0; i < source.vertices.size(); ++i) {
    file.mesh.vertices.col(i) = source.vertices[i];
  }
  if (source.colours.size() == source.vertices.size()) {
    file.colours.resize(3, source.colours.size());
    for (size_t i = 0; i < source.colours.size(); ++i) {
      file.colours.col(i) = source.colours[i].array().isFinite().select(source.colours[i], 0);
    }
    // Where the type does not tell the scale, the values do.
    if (file.colours.maxCoeff() > 2) file.colours /= 255;
    file.colours = file.colours.cwiseMax(0).cwiseMin(1);
  }
  if (source.uvs.empty()) file.missing_uvs = name + " has no texture coordinates";

  std::vector<int> corner_uvs;
  for (size_t i = 0; i < source.polygons.size(); ++i) {
    const Polygon& polygon = source.polygons[i];
    const auto place = [&] {
      return polygon.line > 0 ? absl::StrCat(name, ":", polygon.line)
                              : absl::StrCat(name, ": face ", i);
    };
    if (const absl::Status status = CheckPolygon(polygon, source, first_index); !status.ok()) {
      return InFile(place(), status);
    }
    if (polygon.uvs.empty() && file.missing_uvs.empty()) {
      file.missing_uvs = place() + " has a face without texture coordinates";
    }
    std::vector<Eigen::Vector3d> corners;
    corners.reserve(polygon.vertices.size());
    for (const int vertex : polygon.vertices) corners.push_back(source.vertices[vertex]);
    for (const Face& triangle : ClipEars(corners)) {
      Face& face = file.mesh.faces.emplace_back();
      file.face_textures.push_back(polygon.material);
      for (int k = 0; k < 3; ++k) {
        face[k] = polygon.vertices[triangle[k]];
        corner_uvs.push_back(polygon.uvs.empty() ? -1 : polygon.uvs[triangle[k]]);
      }
    }
  }
  if (std::ranges::max(corner_uvs) >= 0) {
    file.corner_uvs.setZero(2, corner_uvs.size());
    for (size_t i = 0; i < corner_uvs.size(); ++i) {
      if (corner_uvs[i] >= 0) file.corner_uvs.col(i) = source.uvs[corner_uvs[i]];
    }
  }
  return file;
}

Path FindNamedFile(const Path& referrer, std::string_view name) {
  if (name.size() >= 2 && name.starts_with('"') && name.ends_with('"')) {
    name = name.substr(1, name.size() - 2);
  }
  std::string slashed(name);
  std::replace(slashed.begin(), slashed.end(), '\\', '/');
  const Path folder = referrer.has_parent_path() ? referrer.parent_path() : Path(".");
  Path named = folder / slashed;
  if (IsFile(named)) return named;
  for (const Path& place : {named.parent_path(), folder, folder / "textures"}) {
    for (const Path& file : ListFiles(place).value_or(std::vector<Path>())) {
      if (Lower(file.filename().string()) == Lower(named.filename().string())) return file;
    }
  }
  return named;
}

}  // namespace lamina::formats
