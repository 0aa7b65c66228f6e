// The options of a template and of a session. What a message leaves unset keeps the core's default.

#include "lamina/proto/convert/convert.h"
#include "lamina/proto/convert/fields.h"

// Options have the same name on both sides.
#define LAMINA_READ_OPTION(from, to, name) \
  if ((from).has_##name()) (to).name = (from).name()

namespace lamina {
namespace {

void WriteObstacle(const PlaneObstacle& plane, v1::Obstacle& message) {
  fields::Pack(plane.point, message.mutable_plane()->mutable_point());
  fields::Pack(plane.normal, message.mutable_plane()->mutable_normal());
}

void WriteObstacle(const SphereObstacle& sphere, v1::Obstacle& message) {
  fields::Pack(sphere.center, message.mutable_sphere()->mutable_center());
  message.mutable_sphere()->set_radius(sphere.radius);
}

void WriteObstacle(const CylinderObstacle& cylinder, v1::Obstacle& message) {
  fields::Pack(cylinder.point, message.mutable_cylinder()->mutable_point());
  fields::Pack(cylinder.axis, message.mutable_cylinder()->mutable_axis());
  message.mutable_cylinder()->set_radius(cylinder.radius);
}

absl::StatusOr<Obstacle> ReadObstacle(const v1::Obstacle& message, const std::string& path) {
  const auto vector = [&](const char* name, const auto& packed) {
    return fields::UnpackVector(path + name, packed);
  };
  if (message.has_plane()) {
    PlaneObstacle plane;
    LAMINA_ASSIGN_OR_RETURN(plane.point, vector(".plane.point", message.plane().point()));
    LAMINA_ASSIGN_OR_RETURN(plane.normal, vector(".plane.normal", message.plane().normal()));
    return Obstacle(plane);
  }
  if (message.has_sphere()) {
    SphereObstacle sphere{.radius = message.sphere().radius()};
    LAMINA_ASSIGN_OR_RETURN(sphere.center, vector(".sphere.center", message.sphere().center()));
    return Obstacle(sphere);
  }
  if (message.has_cylinder()) {
    CylinderObstacle cylinder{.radius = message.cylinder().radius()};
    LAMINA_ASSIGN_OR_RETURN(cylinder.point, vector(".cylinder.point", message.cylinder().point()));
    LAMINA_ASSIGN_OR_RETURN(cylinder.axis, vector(".cylinder.axis", message.cylinder().axis()));
    return Obstacle(cylinder);
  }
  return InvalidArgument(path, " needs one of plane, sphere and cylinder");
}

absl::StatusOr<MaterialOptions> ReadMaterial(const v1::MaterialOptions& message) {
  MaterialOptions material;
  LAMINA_READ_OPTION(message, material, stretchable);
  LAMINA_READ_OPTION(message, material, stretch_weight);
  LAMINA_ASSIGN_OR_RETURN(material.kind,
                          fields::EnumFromProto<MaterialKind>("solve.material.kind", message.kind(),
                                                              v1::MaterialKind_MAX));
  if (material.stretchable && material.kind != MaterialKind::kAutomatic) {
    return InvalidArgument("solve.material.kind is ",
                           material.kind == MaterialKind::kPaper ? "paper" : "cloth",
                           ", but must be automatic for a material that stretches");
  }
  return material;
}

absl::StatusOr<SolveOptions> ReadSolveOptions(const v1::SolveOptions& message) {
  SolveOptions solve;
  LAMINA_ASSIGN_OR_RETURN(solve.method, fields::EnumFromProto<SolveMethod>(
                                            "solve.method", message.method(), v1::SolveMethod_MAX));
  LAMINA_READ_OPTION(message, solve, regularization_weight);
  LAMINA_READ_OPTION(message, solve, min_inliers);
  LAMINA_READ_OPTION(message, solve, seed);
  LAMINA_READ_OPTION(message, solve, contact_distance);
  LAMINA_READ_OPTION(message.paper(), solve.paper, rejection_rounds);
  LAMINA_READ_OPTION(message.paper(), solve.paper, final_radius_px);
  LAMINA_READ_OPTION(message.paper(), solve.paper, slack_weight);
  LAMINA_ASSIGN_OR_RETURN(solve.material, ReadMaterial(message.material()));
  LAMINA_READ_OPTION(message.trajectory(), solve.trajectory, weight);
  for (int i = 0; i < message.obstacles_size(); ++i) {
    LAMINA_ASSIGN_OR_RETURN(
        solve.obstacles.emplace_back(),
        ReadObstacle(message.obstacles(i), absl::StrCat("solve.obstacles[", i, "]")));
  }
  if (message.trajectory().has_line()) {
    const v1::Line& from = message.trajectory().line();
    Line& line = solve.trajectory.line.emplace(Line{});
    LAMINA_ASSIGN_OR_RETURN(line.point,
                            fields::UnpackVector("solve.trajectory.line.point", from.point()));
    LAMINA_ASSIGN_OR_RETURN(
        line.direction, fields::UnpackVector("solve.trajectory.line.direction", from.direction()));
  }
  return solve;
}

void WriteSolveOptions(const SolveOptions& solve, v1::SolveOptions& message) {
  message.set_method(fields::EnumToProto<v1::SolveMethod>(solve.method));
  message.set_regularization_weight(solve.regularization_weight);
  message.set_min_inliers(solve.min_inliers);
  message.set_seed(solve.seed);
  message.set_contact_distance(solve.contact_distance);
  message.mutable_paper()->set_rejection_rounds(solve.paper.rejection_rounds);
  message.mutable_paper()->set_final_radius_px(solve.paper.final_radius_px);
  message.mutable_paper()->set_slack_weight(solve.paper.slack_weight);
  message.mutable_material()->set_stretchable(solve.material.stretchable);
  message.mutable_material()->set_stretch_weight(solve.material.stretch_weight);
  message.mutable_material()->set_kind(fields::EnumToProto<v1::MaterialKind>(solve.material.kind));
  message.mutable_trajectory()->set_weight(solve.trajectory.weight);
  for (const Obstacle& obstacle : solve.obstacles) {
    std::visit([&](const auto& shape) { WriteObstacle(shape, *message.add_obstacles()); },
               obstacle);
  }
  if (solve.trajectory.line) {
    v1::Line& line = *message.mutable_trajectory()->mutable_line();
    fields::Pack(solve.trajectory.line->point, line.mutable_point());
    fields::Pack(solve.trajectory.line->direction, line.mutable_direction());
  }
}

absl::StatusOr<CameraOptions> ReadCameraOptions(const v1::CameraOptions& message) {
  CameraOptions camera;
  LAMINA_READ_OPTION(message, camera, focal_deviation);
  LAMINA_READ_OPTION(message, camera, hold_estimate);
  if (!message.readout_seconds().empty()) {
    LAMINA_RETURN_IF_ERROR(
        fields::CheckSize("camera.readout_seconds", message.readout_seconds_size(), 2));
    camera.readout_seconds = Eigen::Vector2d(message.readout_seconds().data());
  }
  LAMINA_ASSIGN_OR_RETURN(camera.handedness,
                          fields::EnumFromProto<Handedness>(
                              "camera.handedness", message.handedness(), v1::Handedness_MAX));
  return camera;
}

void WriteCameraOptions(const CameraOptions& camera, v1::CameraOptions& message) {
  message.set_focal_deviation(camera.focal_deviation);
  message.set_hold_estimate(camera.hold_estimate);
  if (camera.readout_seconds)
    fields::Pack(*camera.readout_seconds, message.mutable_readout_seconds());
  message.set_handedness(fields::EnumToProto<v1::Handedness>(camera.handedness));
}

}  // namespace

v1::ModelOptions ToProto(const ModelOptions& options) {
  v1::ModelOptions message;
  message.set_regularizer(fields::EnumToProto<v1::RegularizerKind>(options.regularizer));
  message.set_sigma(options.sigma);
  message.set_control_placement(
      fields::EnumToProto<v1::ControlPlacement>(options.control_placement));
  message.set_control_count(options.control_count);
  fields::Pack(options.control_vertices, message.mutable_control_vertices());
  message.set_seed(options.seed);
  return message;
}

absl::StatusOr<ModelOptions> FromProto(const v1::ModelOptions& options) {
  ModelOptions model;
  LAMINA_ASSIGN_OR_RETURN(model.regularizer,
                          fields::EnumFromProto<RegularizerKind>(
                              "model.regularizer", options.regularizer(), v1::RegularizerKind_MAX));
  LAMINA_ASSIGN_OR_RETURN(
      model.control_placement,
      fields::EnumFromProto<ControlPlacement>(
          "model.control_placement", options.control_placement(), v1::ControlPlacement_MAX));
  LAMINA_READ_OPTION(options, model, sigma);
  LAMINA_READ_OPTION(options, model, control_count);
  LAMINA_READ_OPTION(options, model, seed);
  model.control_vertices.assign(options.control_vertices().begin(),
                                options.control_vertices().end());
  return model;
}

v1::TrackerOptions ToProto(const TrackerOptions& options) {
  v1::TrackerOptions message;
  WriteSolveOptions(options.solve, *message.mutable_solve());
  message.mutable_tracking()->set_independent(options.tracking.independent);
  message.mutable_tracking()->set_smoothing(options.tracking.smoothing);
  WriteCameraOptions(options.camera, *message.mutable_camera());
  return message;
}

absl::StatusOr<TrackerOptions> FromProto(const v1::TrackerOptions& options) {
  TrackerOptions tracker;
  LAMINA_ASSIGN_OR_RETURN(tracker.solve, ReadSolveOptions(options.solve()));
  LAMINA_READ_OPTION(options.tracking(), tracker.tracking, independent);
  LAMINA_READ_OPTION(options.tracking(), tracker.tracking, smoothing);
  LAMINA_ASSIGN_OR_RETURN(tracker.camera, ReadCameraOptions(options.camera()));
  return tracker;
}

}  // namespace lamina
