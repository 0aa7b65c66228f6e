#include "lamina/server/testing/requests.h"

#include <opencv2/imgproc.hpp>

#include "lamina/core/synth/video.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::testing {
namespace {

const synth::Video& SharedVideo() {
  static const synth::Video video;
  return video;
}

v1::CreateSessionRequest RequestFor(const TemplateSource& surface, const Camera& camera) {
  v1::CreateSessionRequest request;
  *request.mutable_surface() = ToProto(surface);
  *request.mutable_camera() = ToProto(camera);
  return request;
}

v1::Frame EmptyFrame(uint64_t id) {
  v1::Frame frame;
  frame.set_id(id);
  frame.set_timestamp_seconds(static_cast<double>(id) / synth::kFramesPerSecond);
  return frame;
}

v1::Image Encode(const cv::Mat& bgr, Encoding encoding) {
  if (encoding == Encoding::kJpeg) return ToProto(synth::ViewOf(synth::EncodeJpeg(bgr)));
  if (encoding == Encoding::kPng) return ToProto(synth::ViewOf(synth::EncodePng(bgr)));
  cv::Mat padded;
  cv::copyMakeBorder(bgr, padded, 0, 0, 0, 5, cv::BORDER_CONSTANT);
  if (encoding != Encoding::kBgr) {
    cv::cvtColor(padded, padded,
                 encoding == Encoding::kGrey ? cv::COLOR_BGR2GRAY : cv::COLOR_BGR2RGB);
  }
  v1::Image image = ToProto(synth::ViewOf(padded));
  image.set_stride(static_cast<int>(padded.step));
  image.set_width(bgr.cols);
  if (encoding == Encoding::kRgb) image.set_format(v1::IMAGE_FORMAT_RGB8);
  return image;
}

Camera EnlargedCamera(int width) {
  Camera camera = SharedVideo().scene().camera();
  const double scale = static_cast<double>(width) / camera.width;
  camera.height = width * camera.height / camera.width;
  camera.width = width;
  camera.fx *= scale;
  camera.fy *= scale;
  camera.cx = (camera.cx + 0.5) * scale - 0.5;
  camera.cy = (camera.cy + 0.5) * scale - 0.5;
  return camera;
}

cv::Mat Enlarged(const cv::Mat& image, int width) {
  cv::Mat large;
  cv::resize(image, large, {width, EnlargedCamera(width).height});
  return large;
}

}  // namespace

v1::CreateSessionRequest SheetRequest(int vertex_count) {
  const synth::Scene scene({.vertex_count = vertex_count});
  return RequestFor({scene.mesh()}, scene.camera());
}

v1::Frame MatchesFrame(uint64_t id, int matches, int vertex_count) {
  const synth::Scene scene({.vertex_count = vertex_count});
  const Points truth = scene.Truth(static_cast<double>(id));
  const std::vector<Face>& faces = scene.mesh().faces;
  // The whole sheet is in view, so this needs none of MatchesAt's costly tests of visibility.
  std::vector<Correspondence> correspondences;
  for (int i = 0; i < matches; ++i) {
    const double weight = 0.1 + 0.05 * (i % 7);
    const SurfacePoint point{static_cast<int>(i * faces.size() / matches),
                             {weight, 0.3, 0.7 - weight}};
    correspondences.push_back({point, scene.camera().Project(PositionOf(point, faces, truth))});
  }
  v1::Frame frame = EmptyFrame(id);
  *frame.mutable_correspondences() = *ToProto(correspondences);
  return frame;
}

v1::Frame SlowFrame(uint64_t id) { return MatchesFrame(id, 100'000); }

v1::CreateSessionRequest VideoRequest() {
  const synth::Video& video = SharedVideo();
  return RequestFor({video.scene().mesh(), video.TextureSource()}, video.scene().camera());
}

v1::Frame VideoFrame(uint64_t id, Encoding encoding) { return EnlargedFrame(id, 640, encoding); }

v1::CreateSessionRequest TexturedRequest(int vertex_count) {
  const synth::Scene scene({.vertex_count = vertex_count});
  AppearanceSource appearance = SharedVideo().TextureSource();
  appearance.mapping = TextureMapping{scene.shape().corner_uvs};
  return RequestFor({scene.mesh(), appearance}, scene.camera());
}

v1::CreateSessionRequest PhotoRequest(int photo_width, int frame_width) {
  const synth::Video& video = SharedVideo();
  const cv::Mat photo = Enlarged(video.ReferencePhoto(), photo_width);
  const PhotoMapping mapping{EnlargedCamera(photo_width), video.scene().camera_from_rest()};
  return RequestFor({video.scene().mesh(), AppearanceSource{synth::ViewOf(photo), mapping}},
                    EnlargedCamera(frame_width));
}

v1::Frame EnlargedFrame(uint64_t id, int frame_width, Encoding encoding) {
  v1::Frame frame = EmptyFrame(id);
  *frame.mutable_image() =
      Encode(Enlarged(SharedVideo().Frame(static_cast<int>(id)), frame_width), encoding);
  return frame;
}

v1::CreateSessionRequest TinyRequest() {
  const synth::Video video(synth::Scene({.vertex_count = 12, .camera = EnlargedCamera(64)}));
  return RequestFor({video.scene().mesh(), video.TextureSource()}, video.scene().camera());
}

double ErrorOf(const v1::FrameResult& result, int vertex_count) {
  const synth::Scene scene({.vertex_count = vertex_count});
  return synth::RmsError(UnpackPoints(result.vertices()),
                         scene.Truth(static_cast<double>(result.id())));
}

}  // namespace lamina::testing
