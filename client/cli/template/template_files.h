// A textured mesh as template.obj, template.mtl and its image.
#pragma once

#include <absl/status/status.h>

#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/mesh/length_unit.h"
#include "lamina/client/formats/mesh/mesh_writer.h"
#include "lamina/client/formats/text/output_folder.h"
#include "lamina/core/geometry/status.h"

namespace lamina::cli {

inline constexpr const char* kTemplateFile = "template.obj";
inline constexpr const char* kTemplateMaterialFile = "template.mtl";

inline std::string TextureName(const formats::EncodedImage& texture) {
  return "texture" + texture.extension;
}

inline absl::Status WriteTemplate(const formats::OutputFolder& folder, const Mesh& mesh,
                                  const Eigen::Matrix2Xd& corner_uvs,
                                  const formats::EncodedImage& texture, const std::string& unit) {
  const formats::ObjWriter obj(mesh.faces, corner_uvs, kTemplateMaterialFile);
  LAMINA_RETURN_IF_ERROR(formats::WriteFile(folder / TextureName(texture), texture.bytes));
  LAMINA_RETURN_IF_ERROR(formats::WriteFile(folder / kTemplateMaterialFile,
                                            formats::FormatMaterial(TextureName(texture))));
  return formats::WriteFile(folder / kTemplateFile, std::string(formats::kUnitComment) + unit +
                                                        "\n" + obj.Format(mesh.vertices));
}

}  // namespace lamina::cli
