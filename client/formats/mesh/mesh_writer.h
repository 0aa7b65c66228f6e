// Writing one surface in many shapes, as OBJ and PLY.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "lamina/core/geometry/mesh.h"

namespace lamina::formats {

// What the shapes of a surface share is formatted once.
class ObjWriter {
 public:
  // `corner_uvs` and `material_file` may be empty.
  ObjWriter(const std::vector<Face>& faces, const Eigen::Matrix2Xd& corner_uvs,
            const std::string& material_file);

  std::string Format(const Points& vertices) const;

 private:
  std::string head_;
  std::string tail_;
};

// The material that ObjWriter's faces use.
std::string FormatMaterial(const std::string& texture_file);

// Each part is left out if it is empty.
struct PlyExtras {
  const Eigen::Matrix2Xd& corner_uvs;
  std::string texture_file = {};
  std::span<const float> uncertainty = {};  // One for each vertex.
  std::vector<uint8_t> contact = {};        // Likewise, 0 or 1.
  std::vector<uint8_t> visibility = {};     // Likewise, the number of a lamina.v1.Visibility.
  std::vector<float> strain = {};
  std::vector<float> curvature = {};
};

// Binary, with UVs on the faces' corners as MeshLab has them.
std::string FormatPly(const Points& vertices, const std::vector<Face>& faces,
                      const PlyExtras& extras);

}  // namespace lamina::formats
