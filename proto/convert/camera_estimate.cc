#include "lamina/proto/convert/convert.h"
#include "lamina/proto/convert/fields.h"

namespace lamina {

v1::CameraEstimate ToProto(const CameraEstimate& estimate) {
  v1::CameraEstimate message;
  *message.mutable_camera() = ToProto(estimate.camera);
  message.set_focal_deviation_px(estimate.focal_deviation_px);
  message.set_focal_doubt(fields::EnumToProto<v1::FocalDoubt>(estimate.focal_doubt));
  fields::Pack(estimate.readout_seconds, message.mutable_readout_seconds());
  message.set_handedness(fields::EnumToProto<v1::Handedness>(estimate.handedness));
  message.set_zoomed(estimate.zoomed);
  message.set_fitting_focal_px(estimate.fitting_focal_px);
  message.set_fitting_aspect(estimate.fitting_aspect);
  if (estimate.fitting_aspect != 0) {
    fields::Pack(estimate.aspect_direction, message.mutable_aspect_direction());
  }
  return message;
}

absl::StatusOr<CameraEstimate> FromProto(const v1::CameraEstimate& estimate) {
  CameraEstimate result;
  LAMINA_ASSIGN_OR_RETURN(result.camera, FromProto(estimate.camera()));
  result.focal_deviation_px = estimate.focal_deviation_px();
  result.focal_doubt =
      fields::EnumFromProto<FocalDoubt>("", estimate.focal_doubt(), v1::FocalDoubt_MAX)
          .value_or(FocalDoubt::kNone);
  if (!estimate.readout_seconds().empty()) {
    LAMINA_RETURN_IF_ERROR(
        fields::CheckSize("camera_estimate.readout_seconds", estimate.readout_seconds_size(), 2));
    result.readout_seconds = Eigen::Vector2d(estimate.readout_seconds().data());
  }
  result.handedness =
      fields::EnumFromProto<Handedness>("", estimate.handedness(), v1::Handedness_MAX)
          .value_or(Handedness::kAutomatic);
  result.zoomed = estimate.zoomed();
  result.fitting_focal_px = estimate.fitting_focal_px();
  result.fitting_aspect = estimate.fitting_aspect();
  if (!estimate.aspect_direction().empty()) {
    LAMINA_ASSIGN_OR_RETURN(
        result.aspect_direction,
        fields::UnpackVector("camera_estimate.aspect_direction", estimate.aspect_direction()));
  }
  return result;
}

}  // namespace lamina
