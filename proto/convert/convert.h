// Conversions between the core's types and the API's messages.
//
// FromProto checks the form of a message: array lengths, known enum values, required parts, and
// parts that exclude each other. Whether the values make sense is for the core to say.
#pragma once

#include <absl/status/statusor.h>

#include <optional>
#include <span>
#include <vector>

#include "lamina/core/track/tracker.h"
#include "lamina/v1/frame.pb.h"
#include "lamina/v1/geometry.pb.h"
#include "lamina/v1/options.pb.h"
#include "lamina/v1/template.pb.h"

namespace lamina {

v1::Mesh ToProto(const Mesh& mesh);
absl::StatusOr<Mesh> FromProto(const v1::Mesh& mesh);

v1::Camera ToProto(const Camera& camera);
absl::StatusOr<Camera> FromProto(const v1::Camera& camera);

v1::CameraEstimate ToProto(const CameraEstimate& estimate);
// A value of a later API counts as the first of its enum.
absl::StatusOr<CameraEstimate> FromProto(const v1::CameraEstimate& estimate);

// Copies the bytes. To avoid that, move a string into v1::Image::set_data.
v1::Image ToProto(const ImageView& image);
// The view points into `image`.
absl::StatusOr<ImageView> FromProto(const v1::Image& image);

v1::ModelOptions ToProto(const ModelOptions& options);
absl::StatusOr<ModelOptions> FromProto(const v1::ModelOptions& options);

v1::SurfaceTemplate ToProto(const TemplateSource& source);
// The appearance's image points into `surface`.
absl::StatusOr<TemplateSource> FromProto(const v1::SurfaceTemplate& surface);

v1::TrackerOptions ToProto(const TrackerOptions& options);
absl::StatusOr<TrackerOptions> FromProto(const v1::TrackerOptions& options);

// Refuses correspondences that do not all name their points in the same way.
absl::StatusOr<v1::Correspondences> ToProto(std::span<const Correspondence> correspondences);
absl::StatusOr<std::vector<Correspondence>> FromProto(const v1::Correspondences& correspondences);

// For the view of a frame's image.
std::optional<ImagePart> PartOf(const v1::Frame& frame);

// A frame's timestamp and output selection.
FrameRequest RequestOf(const v1::Frame& frame);

// Leaves the id, the timestamp, and the queue and total times to the caller.
v1::FrameResult ToProto(const FrameResult& result);

// Whether the result holds a mesh.
inline bool Found(const v1::FrameResult& result) {
  return result.status() == v1::FRAME_STATUS_TRACKED ||
         result.status() == v1::FRAME_STATUS_DETECTED;
}

// A result's vertices, normals or control vertices.
Points UnpackPoints(const google::protobuf::RepeatedField<float>& packed);

// Empty without a mesh, and from a server that does not tell.
inline std::optional<double> SeenShare(const v1::FrameResult& result) {
  return result.has_seen_share() ? std::optional(result.seen_share()) : std::nullopt;
}

// Empty unless it was asked for and the server tells. A value of a later API counts as guessed.
std::vector<Visibility> UnpackVisibility(const v1::FrameResult& result);

}  // namespace lamina
