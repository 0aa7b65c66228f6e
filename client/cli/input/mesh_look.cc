#include "lamina/client/cli/input/mesh_look.h"

#include <algorithm>

#include "lamina/client/cli/mesh/atlas.h"
#include "lamina/client/formats/image/image_file.h"

namespace lamina::cli {
namespace {

using formats::Wrap;

cv::BorderTypes BorderOf(Wrap wrap) {
  if (wrap == Wrap::kRepeat) return cv::BORDER_WRAP;
  return wrap == Wrap::kMirror ? cv::BORDER_REFLECT : cv::BORDER_REPLICATE;
}

// The solver repeats a texture, but only face by face.
bool LeavesItsTile(const Eigen::Array<double, 2, 3>& uvs, const std::array<Wrap, 2>& wrap) {
  constexpr double kSlack = 0.01;
  for (int axis = 0; axis < 2; ++axis) {
    const double tile = wrap[axis] == Wrap::kRepeat ? std::floor(uvs.row(axis).mean()) : 0;
    if ((uvs.row(axis) - tile - 0.5).abs().maxCoeff() > 0.5 + kSlack) return true;
  }
  return false;
}

absl::StatusOr<MeshLook> LookOfTextures(const std::string& name, const formats::MeshFile& file) {
  if (file.textures.empty())
    return InvalidArgument(name, " names no texture, and has no vertex colours");
  if (file.corner_uvs.size() == 0) return InvalidArgument(file.missing_uvs);
  std::vector<v1::Image> images;
  for (const formats::MeshTexture& texture : file.textures) {
    LAMINA_ASSIGN_OR_RETURN(images.emplace_back(),
                            texture.embedded.empty()
                                ? formats::ReadImage(texture.path)
                                : formats::ParseImage(texture.path, texture.embedded));
  }
  MeshLook look{{}, file.corner_uvs};
  std::vector<int> face_textures = file.face_textures;
  bool tiled = false;
  for (size_t face = 0; face < face_textures.size(); ++face) {
    auto uvs = look.corner_uvs.middleCols<3>(3 * face);
    if (uvs.col(0) == uvs.col(1) && uvs.col(1) == uvs.col(2)) face_textures[face] = -1;
    if (face_textures[face] < 0) {
      uvs.setZero();
    } else {
      tiled = tiled || LeavesItsTile(uvs, file.textures[face_textures[face]].wrap);
    }
  }
  if (std::ranges::max(face_textures) < 0)
    return InvalidArgument(name, " has no face with a texture and UVs");
  if (const auto blank = std::ranges::count(face_textures, -1); blank > 0) {
    look.notices.push_back(absl::StrCat(name, ": ", blank, " of its ", face_textures.size(),
                                        " faces have no texture or no UVs, and count as blank"));
  }
  if (images.size() == 1 && !tiled) {
    look.image = std::move(images[0]);
    return look;
  }

  std::vector<TiledImage> tiles;
  for (size_t i = 0; i < images.size(); ++i) {
    const absl::StatusOr<cv::Mat> pixels = formats::PixelsOf(images[i]);
    LAMINA_RETURN_IF_ERROR(formats::InFile(file.textures[i].path.string(), pixels.status()));
    tiles.push_back(
        {*pixels, {BorderOf(file.textures[i].wrap[0]), BorderOf(file.textures[i].wrap[1])}});
  }
  const absl::StatusOr<Atlas> atlas = JoinImages(tiles, face_textures, look.corner_uvs);
  LAMINA_RETURN_IF_ERROR(formats::InFile(name, atlas.status()));
  look.notices.push_back(absl::StrCat(name, ": its ", images.size(),
                                      " texture(s) are laid out as one image, ",
                                      "which the results' UVs address"));
  look.image = formats::ImageFromPixels(atlas->pixels);
  look.corner_uvs = atlas->corner_uvs;
  return look;
}

}  // namespace

absl::StatusOr<MeshLook> LoadMeshLook(const std::string& name, const formats::MeshFile& file) {
  absl::StatusOr<MeshLook> textured = LookOfTextures(name, file);
  const bool coloured = file.colours.size() != 0 &&
                        file.colours.rowwise().minCoeff() != file.colours.rowwise().maxCoeff();
  if (textured.ok() || !coloured) return textured;
  const absl::StatusOr<Atlas> atlas = PaintColours(file.mesh, file.colours);
  LAMINA_RETURN_IF_ERROR(formats::InFile(name, atlas.status()));
  return MeshLook{formats::ImageFromPixels(atlas->pixels),
                  atlas->corner_uvs,
                  {absl::StrCat(name, ": its vertex colours serve as its texture",
                                file.textures.empty() ? "" : ", since ",
                                file.textures.empty() ? "" : textured.status().message())}};
}

}  // namespace lamina::cli
