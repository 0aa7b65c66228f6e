// Correspondences and results.

#include "lamina/proto/convert/convert.h"
#include "lamina/proto/convert/fields.h"

namespace lamina {
namespace {

absl::Status CheckCorrespondenceSizes(const v1::Correspondences& message) {
  LAMINA_RETURN_IF_ERROR(fields::CheckMultiple("correspondences.pixels", message.pixels_size(), 2));
  const int64_t count = message.pixels_size() / 2;
  const bool on_facets = !message.facets().empty() || !message.barycentric().empty();
  const int kinds = on_facets + !message.rest_points().empty() + !message.template_pixels().empty();
  if (kinds > 1 || (kinds == 0 && count > 0)) {
    return InvalidArgument(
        "correspondences need exactly one of facets with barycentric, rest_points and "
        "template_pixels");
  }
  if (on_facets) {
    LAMINA_RETURN_IF_ERROR(
        fields::CheckSize("correspondences.facets", message.facets_size(), count));
    return fields::CheckSize("correspondences.barycentric", message.barycentric_size(), 3 * count);
  }
  if (!message.rest_points().empty()) {
    return fields::CheckSize("correspondences.rest_points", message.rest_points_size(), 3 * count);
  }
  return fields::CheckSize("correspondences.template_pixels", message.template_pixels_size(),
                           2 * count);
}

v1::FrameStatus StatusToProto(FrameStatus status) {
  switch (status) {
    case FrameStatus::kTracked:
      return v1::FRAME_STATUS_TRACKED;
    case FrameStatus::kDetected:
      return v1::FRAME_STATUS_DETECTED;
    case FrameStatus::kNotFound:
      break;
  }
  return v1::FRAME_STATUS_NOT_FOUND;
}

}  // namespace

absl::StatusOr<v1::Correspondences> ToProto(std::span<const Correspondence> correspondences) {
  v1::Correspondences message;
  for (const Correspondence& match : correspondences) {
    if (match.point.index() != correspondences.front().point.index()) {
      return InvalidArgument("the correspondences of a frame must all name their points alike");
    }
    fields::Pack(match.pixel, message.mutable_pixels());
    if (const auto* point = std::get_if<SurfacePoint>(&match.point)) {
      message.add_facets(point->facet);
      fields::Pack(point->barycentric, message.mutable_barycentric());
    } else if (const auto* rest = std::get_if<RestPoint>(&match.point)) {
      fields::Pack(rest->position, message.mutable_rest_points());
    } else {
      fields::Pack(std::get<TemplatePixel>(match.point).pixel, message.mutable_template_pixels());
    }
  }
  return message;
}

absl::StatusOr<std::vector<Correspondence>> FromProto(const v1::Correspondences& correspondences) {
  const v1::Correspondences& message = correspondences;
  LAMINA_RETURN_IF_ERROR(CheckCorrespondenceSizes(message));
  const int count = message.pixels_size() / 2;
  std::vector<Correspondence> result;
  result.reserve(count);
  for (int i = 0; i < count; ++i) {
    const Eigen::Vector2d pixel(&message.pixels()[2 * i]);
    if (!message.facets().empty()) {
      result.push_back(
          {SurfacePoint{message.facets(i), Eigen::Vector3d(&message.barycentric()[3 * i])}, pixel});
    } else if (!message.rest_points().empty()) {
      result.push_back({RestPoint{Eigen::Vector3d(&message.rest_points()[3 * i])}, pixel});
    } else {
      result.push_back({TemplatePixel{Eigen::Vector2d(&message.template_pixels()[2 * i])}, pixel});
    }
  }
  return result;
}

std::optional<ImagePart> PartOf(const v1::Frame& frame) {
  if (!frame.has_part()) return std::nullopt;
  const v1::ImagePart& part = frame.part();
  return ImagePart{part.x(), part.y(), part.reduction(), {part.whole_width(), part.whole_height()}};
}

FrameRequest RequestOf(const v1::Frame& frame) {
  FrameRequest request;
  if (frame.has_timestamp_seconds()) request.timestamp_seconds = frame.timestamp_seconds();
  request.outputs = {.normals = frame.outputs().normals(),
                     .control_vertices = frame.outputs().control_vertices(),
                     .inlier_mask = frame.outputs().inlier_mask(),
                     .uncertainty = frame.outputs().uncertainty(),
                     .visibility = frame.outputs().visibility()};
  return request;
}

v1::FrameResult ToProto(const FrameResult& result) {
  v1::FrameResult message;
  message.set_status(StatusToProto(result.status));
  message.set_reason(result.reason);
  fields::Pack(result.vertices, message.mutable_vertices());
  message.set_inlier_count(result.inlier_count);
  message.set_reprojection_px(result.reprojection_px);
  fields::Pack(result.contact_vertices, message.mutable_contact_vertices());
  v1::StageSeconds& seconds = *message.mutable_seconds();
  seconds.set_decode(result.seconds.decode);
  seconds.set_detect(result.seconds.detect);
  seconds.set_align(result.seconds.align);
  seconds.set_solve(result.seconds.solve);
  fields::Pack(result.normals, message.mutable_normals());
  fields::Pack(result.control_vertices, message.mutable_control_vertices());
  message.mutable_inlier_mask()->Add(result.inlier_mask.begin(), result.inlier_mask.end());
  fields::Pack(result.uncertainty, message.mutable_uncertainty());
  if (Found(message)) {
    message.set_seen_share(result.seen_share);
    message.set_depth_unknown(result.depth_unknown);
  }
  *message.mutable_camera_estimate() = ToProto(result.camera_estimate);
  if (const std::optional<Region>& region = result.next_region) {
    v1::Region& next = *message.mutable_next_region();
    next.set_x(region->x);
    next.set_y(region->y);
    next.set_width(region->width);
    next.set_height(region->height);
    next.set_reduction(region->reduction);
  }
  message.mutable_visibility()->Reserve(static_cast<int>(result.visibility.size()));
  for (const Visibility vertex : result.visibility) {
    message.add_visibility(fields::EnumToProto<v1::Visibility>(vertex));
  }
  return message;
}

Points UnpackPoints(const google::protobuf::RepeatedField<float>& packed) {
  return Eigen::Matrix3Xf::Map(packed.data(), 3, packed.size() / 3).cast<double>();
}

std::vector<Visibility> UnpackVisibility(const v1::FrameResult& result) {
  std::vector<Visibility> vertices(result.visibility_size(), Visibility::kGuessed);
  for (int i = 0; i < result.visibility_size(); ++i) {
    if (result.visibility(i) == v1::VISIBILITY_SEEN) vertices[i] = Visibility::kSeen;
    if (result.visibility(i) == v1::VISIBILITY_HIDDEN) vertices[i] = Visibility::kHidden;
  }
  return vertices;
}

}  // namespace lamina
