// The load tester's own scenes.

#include "lamina/client/loadtest/loadtest.h"
#include "lamina/core/geometry/status.h"
#include "lamina/core/synth/video.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::loadtest {
namespace {

Workload WithoutFrames(const TemplateSource& surface, const Camera& camera) {
  Workload workload;
  *workload.session.mutable_surface() = ToProto(surface);
  *workload.session.mutable_camera() = ToProto(camera);
  return workload;
}

}  // namespace

absl::StatusOr<Workload> GenerateVideoWorkload(int frame_count) {
  const synth::Video video;
  Workload workload =
      WithoutFrames({video.scene().mesh(), video.TextureSource()}, video.scene().camera());
  for (int frame = 0; frame < frame_count; ++frame) {
    const std::vector<uint8_t> jpeg = video.Jpeg(frame);
    if (jpeg.empty()) return absl::InternalError("a generated frame could not be encoded");
    *workload.frames.emplace_back().mutable_image() = ToProto(synth::ViewOf(jpeg));
  }
  return workload;
}

absl::StatusOr<Workload> GenerateMatchesWorkload(int frame_count) {
  const synth::Scene scene;
  Workload workload = WithoutFrames({scene.mesh()}, scene.camera());
  for (int frame = 0; frame < frame_count; ++frame) {
    LAMINA_ASSIGN_OR_RETURN(
        *workload.frames.emplace_back().mutable_correspondences(),
        ToProto(scene.MatchesAt(frame, {.outlier_share = 0.3}).As<Correspondence>()));
  }
  return workload;
}

}  // namespace lamina::loadtest
