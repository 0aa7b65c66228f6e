#include "lamina/client/formats/mesh/mesh_writer.h"

#include <bit>
#include <map>

#include "lamina/client/formats/text/text.h"

namespace lamina::formats {
namespace {

template <typename Vector>
void AppendObjLine(std::string& out, const char* keyword, const Vector& values) {
  out += keyword;
  for (const double value : values) AppendFloat(out += ' ', value);
  out += '\n';
}

template <typename T>
void AppendBinary(std::string& out, T value) {
  out.append(reinterpret_cast<const char*>(&value), sizeof(T));
}

}  // namespace

ObjWriter::ObjWriter(const std::vector<Face>& faces, const Eigen::Matrix2Xd& corner_uvs,
                     const std::string& material_file) {
  std::string face_lines;
  if (!material_file.empty()) {
    head_ = "mtllib " + material_file + "\n";
    face_lines = "usemtl surface\n";
  }
  std::map<std::pair<double, double>, size_t> uv_numbers;
  Eigen::Index corner = 0;
  for (const Face& face : faces) {
    face_lines += 'f';
    for (const int vertex : face) {
      absl::StrAppend(&face_lines, " ", vertex + 1);
      if (corner_uvs.size() == 0) continue;
      const Eigen::Vector2d uv = corner_uvs.col(corner++);
      const auto [entry, added] = uv_numbers.try_emplace({uv.x(), uv.y()}, uv_numbers.size() + 1);
      if (added) AppendObjLine(tail_, "vt", uv);
      absl::StrAppend(&face_lines, "/", entry->second);
    }
    face_lines += '\n';
  }
  tail_ += face_lines;
}

std::string ObjWriter::Format(const Points& vertices) const {
  std::string out = head_;
  for (const auto& vertex : vertices.colwise()) AppendObjLine(out, "v", vertex);
  return out += tail_;
}

std::string FormatMaterial(const std::string& texture_file) {
  return "newmtl surface\nKd 1 1 1\nKs 0 0 0\nmap_Kd " + texture_file + "\n";
}

std::string FormatPly(const Points& vertices, const std::vector<Face>& faces,
                      const PlyExtras& extras) {
  const bool has_uvs = extras.corner_uvs.size() != 0;
  std::string out = absl::StrCat(
      "ply\nformat binary_", std::endian::native == std::endian::little ? "little" : "big",
      "_endian 1.0\n",
      extras.texture_file.empty() ? "" : "comment TextureFile " + extras.texture_file + "\n",
      "element vertex ", vertices.cols(),
      "\nproperty float x\nproperty float y\nproperty float z\n",
      extras.uncertainty.empty() ? "" : "property float uncertainty\n",
      extras.contact.empty() ? "" : "property uchar contact\n",
      extras.visibility.empty() ? "" : "property uchar visibility\n",
      extras.strain.empty() ? "" : "property float strain\n",
      extras.curvature.empty() ? "" : "property float curvature\n", "element face ", faces.size(),
      "\nproperty list uchar int vertex_indices\n",
      has_uvs ? "property list uchar float texcoord\n" : "", "end_header\n");
  for (Eigen::Index i = 0; i < vertices.cols(); ++i) {
    for (const double value : vertices.col(i)) AppendBinary(out, static_cast<float>(value));
    if (!extras.uncertainty.empty()) AppendBinary(out, extras.uncertainty[i]);
    if (!extras.contact.empty()) AppendBinary(out, extras.contact[i]);
    if (!extras.visibility.empty()) AppendBinary(out, extras.visibility[i]);
    if (!extras.strain.empty()) AppendBinary(out, extras.strain[i]);
    if (!extras.curvature.empty()) AppendBinary(out, extras.curvature[i]);
  }
  for (size_t f = 0; f < faces.size(); ++f) {
    AppendBinary<uint8_t>(out, 3);
    AppendBinary(out, faces[f]);
    if (!has_uvs) continue;
    AppendBinary<uint8_t>(out, 6);
    for (size_t k = 0; k < 6; ++k)
      AppendBinary(out, static_cast<float>(extras.corner_uvs(6 * f + k)));
  }
  return out;
}

}  // namespace lamina::formats
