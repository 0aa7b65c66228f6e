// Meshes, cameras, images and templates.

#include "lamina/proto/convert/convert.h"
#include "lamina/proto/convert/fields.h"

namespace lamina {
namespace {

using RowMajor3d = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

absl::StatusOr<PhotoMapping> PhotoFromProto(const v1::PhotoMapping& photo) {
  PhotoMapping mapping;
  LAMINA_ASSIGN_OR_RETURN(mapping.camera, FromProto(photo.camera()));
  const v1::Pose& pose = photo.camera_from_template();
  if (!pose.rotation().empty()) {
    LAMINA_RETURN_IF_ERROR(
        fields::CheckSize("camera_from_template.rotation", pose.rotation_size(), 9));
    mapping.camera_from_template.linear() = RowMajor3d(pose.rotation().data());
  }
  if (!pose.translation().empty()) {
    LAMINA_ASSIGN_OR_RETURN(
        mapping.camera_from_template.translation(),
        fields::UnpackVector("camera_from_template.translation", pose.translation()));
  }
  return mapping;
}

absl::StatusOr<AppearanceSource> AppearanceFromProto(const v1::Appearance& appearance,
                                                     int corner_count) {
  AppearanceSource source;
  LAMINA_ASSIGN_OR_RETURN(source.image, FromProto(appearance.image()));
  if (appearance.has_texture()) {
    const auto& uvs = appearance.texture().corner_uvs();
    LAMINA_RETURN_IF_ERROR(
        fields::CheckSize("appearance.texture.corner_uvs", uvs.size(), int64_t{2} * corner_count));
    source.mapping = TextureMapping{Eigen::Matrix2Xd::Map(uvs.data(), 2, corner_count)};
  } else if (appearance.has_photo()) {
    LAMINA_ASSIGN_OR_RETURN(source.mapping, PhotoFromProto(appearance.photo()));
  } else {
    return InvalidArgument("appearance needs either texture or photo");
  }
  return source;
}

v1::Appearance AppearanceToProto(const AppearanceSource& source) {
  v1::Appearance appearance;
  *appearance.mutable_image() = ToProto(source.image);
  if (const auto* texture = std::get_if<TextureMapping>(&source.mapping)) {
    fields::Pack(texture->corner_uvs, appearance.mutable_texture()->mutable_corner_uvs());
    return appearance;
  }
  const auto& photo = std::get<PhotoMapping>(source.mapping);
  *appearance.mutable_photo()->mutable_camera() = ToProto(photo.camera);
  v1::Pose& pose = *appearance.mutable_photo()->mutable_camera_from_template();
  fields::Pack(RowMajor3d(photo.camera_from_template.linear()), pose.mutable_rotation());
  fields::Pack(photo.camera_from_template.translation(), pose.mutable_translation());
  return appearance;
}

}  // namespace

v1::Mesh ToProto(const Mesh& mesh) {
  v1::Mesh message;
  fields::Pack(mesh.vertices, message.mutable_vertices());
  for (const Face& face : mesh.faces) fields::Pack(face, message.mutable_faces());
  return message;
}

absl::StatusOr<Mesh> FromProto(const v1::Mesh& mesh) {
  LAMINA_RETURN_IF_ERROR(fields::CheckMultiple("mesh.vertices", mesh.vertices_size(), 3));
  LAMINA_RETURN_IF_ERROR(fields::CheckMultiple("mesh.faces", mesh.faces_size(), 3));
  Mesh result;
  result.vertices = Points::Map(mesh.vertices().data(), 3, mesh.vertices_size() / 3);
  result.faces.reserve(mesh.faces_size() / 3);
  for (int i = 0; i < mesh.faces_size(); i += 3) {
    result.faces.push_back({mesh.faces(i), mesh.faces(i + 1), mesh.faces(i + 2)});
  }
  return result;
}

v1::Camera ToProto(const Camera& camera) {
  v1::Camera message;
  message.set_width(camera.width);
  message.set_height(camera.height);
  message.set_fx(camera.fx);
  message.set_fy(camera.fy);
  message.set_cx(camera.cx);
  message.set_cy(camera.cy);
  message.set_skew(camera.skew);
  message.set_lens(fields::EnumToProto<v1::LensModel>(camera.lens));
  fields::Pack(camera.distortion, message.mutable_distortion());
  return message;
}

absl::StatusOr<Camera> FromProto(const v1::Camera& camera) {
  LAMINA_ASSIGN_OR_RETURN(
      const LensModel lens,
      fields::EnumFromProto<LensModel>("camera.lens", camera.lens(), v1::LensModel_MAX));
  return Camera{.width = camera.width(),
                .height = camera.height(),
                .fx = camera.fx(),
                .fy = camera.fy(),
                .cx = camera.cx(),
                .cy = camera.cy(),
                .skew = camera.skew(),
                .lens = lens,
                .distortion = {camera.distortion().begin(), camera.distortion().end()}};
}

v1::Image ToProto(const ImageView& image) {
  v1::Image message;
  message.set_format(fields::EnumToProto<v1::ImageFormat>(image.format));
  message.mutable_data()->assign(reinterpret_cast<const char*>(image.bytes.data()),
                                 image.bytes.size());
  message.set_width(image.width);
  message.set_height(image.height);
  message.set_stride(image.stride);
  return message;
}

absl::StatusOr<ImageView> FromProto(const v1::Image& image) {
  LAMINA_ASSIGN_OR_RETURN(
      const ImageFormat format,
      fields::EnumFromProto<ImageFormat>("image.format", image.format(), v1::ImageFormat_MAX));
  return ImageView{
      .format = format,
      .bytes = {reinterpret_cast<const uint8_t*>(image.data().data()), image.data().size()},
      .width = image.width(),
      .height = image.height(),
      .stride = image.stride()};
}

v1::SurfaceTemplate ToProto(const TemplateSource& source) {
  v1::SurfaceTemplate message;
  *message.mutable_mesh() = ToProto(source.mesh);
  if (source.appearance) *message.mutable_appearance() = AppearanceToProto(*source.appearance);
  *message.mutable_model() = ToProto(source.model);
  message.set_detector(fields::EnumToProto<v1::DetectorKind>(source.detector));
  return message;
}

absl::StatusOr<TemplateSource> FromProto(const v1::SurfaceTemplate& surface) {
  TemplateSource source;
  LAMINA_ASSIGN_OR_RETURN(source.mesh, FromProto(surface.mesh()));
  if (surface.has_appearance()) {
    LAMINA_ASSIGN_OR_RETURN(source.appearance,
                            AppearanceFromProto(surface.appearance(), surface.mesh().faces_size()));
  }
  LAMINA_ASSIGN_OR_RETURN(source.model, FromProto(surface.model()));
  LAMINA_ASSIGN_OR_RETURN(
      source.detector,
      fields::EnumFromProto<DetectorKind>("detector", surface.detector(), v1::DetectorKind_MAX));
  return source;
}

}  // namespace lamina
