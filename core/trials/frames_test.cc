// Tracking through rendered video.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "lamina/core/trials/trials.h"

namespace lamina {
namespace {

using synth::Deformation;
using synth::Scene;
using synth::ShapeKind;
using synth::TextureKind;
using synth::Video;

// Expects the first frame to be detected and the others to be tracked, all within `limit` mm.
void ExpectTracked(const Video& video, const std::vector<int>& frames, double limit) {
  const std::unique_ptr<Tracker> tracker = MakeTracker(video);
  for (size_t i = 0; i < frames.size(); ++i) {
    const FrameResult result = TrackFrame(*tracker, video, frames[i]);
    EXPECT_EQ(result.status, i == 0 ? FrameStatus::kDetected : FrameStatus::kTracked)
        << frames[i] << " " << result.reason;
    EXPECT_LT(synth::RmsError(result.vertices, video.scene().Truth(frames[i])), limit) << frames[i];
  }
}

std::vector<int> FramesUpTo(int end, int step = 1) {
  std::vector<int> frames;
  for (int frame = 0; frame < end; frame += step) frames.push_back(frame);
  return frames;
}

TEST(FramesTest, WeakTextureBlurAndChangingLight) {
  ExpectTracked(
      Video(Scene({.deformation = Deformation::kWave, .speed = 2}),
            {.texture = TextureKind::kWeak, .light_change = 1, .motion_blur = 0.6, .noise = 3}),
      FramesUpTo(10), 4);
}

TEST(FramesTest, AHandCrossesAPage) {
  ExpectTracked(Video(Scene(), {.texture = TextureKind::kText, .occluded = {2, 12}}),
                FramesUpTo(13), 4);
}

TEST(FramesTest, APartIsOutOfTheImage) {
  ExpectTracked(Video(Scene({.strength = 0.5, .fill = 1.25})), FramesUpTo(5), 3);
}

TEST(FramesTest, ABallTurnsItsBackThroughSeams) {
  ExpectTracked(Video(Scene({.shape = ShapeKind::kSphere, .speed = 2})), FramesUpTo(5), 0.5);
}

TEST(FramesTest, AFoldHidesAndShowsItsBack) {
  const Video video(Scene({.deformation = Deformation::kFold}));
  const std::unique_ptr<Tracker> tracker = MakeTracker(video);
  int hidden = 0;
  for (const int frame : FramesUpTo(30, 3)) {
    const Points vertices = TrackFrame(*tracker, video, frame).vertices;
    ASSERT_GT(vertices.size(), 0) << frame;
    const Points truth = video.scene().Truth(frame);
    const std::vector<Face>& faces = video.scene().mesh().faces;
    double sum = 0;
    int visible = 0;
    for (int facet = 0; facet < std::ssize(faces); ++facet) {
      const SurfacePoint center{.facet = facet};
      if (!synth::IsVisible(center, faces, truth, video.scene().camera())) continue;
      sum += (PositionOf(center, faces, vertices) - PositionOf(center, faces, truth)).norm();
      ++visible;
    }
    hidden = std::max<int>(hidden, faces.size() - visible);
    EXPECT_LT(sum / visible, 3) << frame;
  }
  EXPECT_GT(hidden, 20);
}

TEST(FramesTest, TimestampsBridgeDroppedFrames) {
  ExpectTracked(Video(Scene({.speed = 2})), {0, 1, 2, 6, 7, 12, 13}, 1.5);
}

TEST(FramesTest, ThroughAFisheyeLens) {
  Camera camera = synth::MakeCamera();
  camera.lens = LensModel::kFisheye;
  camera.distortion = {-0.05, 0.02, 0, 0};
  ExpectTracked(Video(Scene({.fill = 0.8, .camera = camera})), FramesUpTo(3), 1);
}

TEST(FramesTest, WrinkledClothIn1080pAnd4k) {
  for (const int height : {1080, 2160}) {
    const Scene scene(
        {.shape = ShapeKind::kCloth, .camera = synth::MakeCamera(height * 16 / 9, height)});
    ExpectTracked(Video(scene, {.texture_width = 1024, .clutter = false}), FramesUpTo(2), 2);
  }
}

TEST(FramesTest, AbsentMeansNoMeshAndItIsFoundAgainWithinTwoFrames) {
  const Video video(Scene({.speed = 3}), {.absent = {2, 8}});
  const std::unique_ptr<Tracker> tracker = MakeTracker(video);
  for (const int frame : FramesUpTo(10)) {
    const FrameResult result = TrackFrame(*tracker, video, frame);
    if (frame >= 2 && frame < 8) {
      EXPECT_EQ(result.status, FrameStatus::kNotFound) << frame;
      EXPECT_NE(result.reason, "");
    } else if (frame != 8) {
      EXPECT_LT(synth::RmsError(result.vertices, video.scene().Truth(frame)), 1.5) << frame;
    }
  }
}

TEST(FramesTest, AnotherPictureInTheSamePlaceIsNotTheSurface) {
  for (const TextureKind texture : {TextureKind::kRich, TextureKind::kWeak, TextureKind::kText}) {
    const Scene scene;
    const Video video(scene, {.texture = texture});
    const auto same_motion = [&](double frame) { return scene.Truth(frame); };
    const Video impostor(
        Scene(scene.shape(), scene.camera(), scene.camera_from_rest(), same_motion, 9),
        {.texture = texture});
    const std::unique_ptr<Tracker> tracker = MakeTracker(video);
    ASSERT_EQ(TrackFrame(*tracker, video, 0).status, FrameStatus::kDetected);
    EXPECT_EQ(TrackFrame(*tracker, impostor, 1).status, FrameStatus::kNotFound);
  }
}

TEST(FramesTest, ACutIsAnsweredInTheSameFrame) {
  const Video before;
  const Video after(Scene({.deformation = Deformation::kCurl, .fill = 0.45, .roll = 2.5}));
  const std::unique_ptr<Tracker> tracker = MakeTracker(before);
  TrackFrame(*tracker, before, 0);
  const FrameResult result = TrackFrame(*tracker, after, 1);
  EXPECT_EQ(result.status, FrameStatus::kDetected);
  // The tip of the curl is out of sight.
  EXPECT_LT(synth::MedianError(result.vertices, after.scene().Truth(1)), 0.5);
}

TEST(FramesTest, ForwardAndBackTenTimesDoesNotDrift) {
  const Video video(Scene({.speed = 2}));
  std::vector<std::vector<uint8_t>> frames;
  for (const int frame : FramesUpTo(5)) frames.push_back(video.Jpeg(frame));
  const std::unique_ptr<Tracker> tracker = MakeTracker(video);
  std::vector<double> errors;
  for (int i = 0; i <= 80; ++i) {
    const FrameResult result =
        tracker->Process(synth::ViewOf(frames[4 - std::abs(i % 8 - 4)])).value();
    if (i % 8 == 0) errors.push_back(synth::RmsError(result.vertices, video.scene().Truth(0)));
  }
  EXPECT_LT(errors.front(), 1);
  EXPECT_NEAR(errors.back(), errors[1], 0.02);
  EXPECT_NEAR(errors.back(), errors.front(), 0.15);
}

TEST(FramesTest, AStillSurfaceIsCalmAndSmoothingCalmsItFurtherWithLittleLag) {
  const double jitter = MeasureJitter(0);
  EXPECT_LT(jitter, 0.15);
  EXPECT_LT(MeasureJitter(0.5), jitter / 2);
  EXPECT_LT(MeasureLag(0.5), 1);
}

TEST(FramesTest, AReferencePhotoServesFramesAndTemplatePixels) {
  const Video video;
  const Scene& scene = video.scene();
  const cv::Mat photo = video.ReferencePhoto();
  const std::unique_ptr<Tracker> tracker =
      MakeTracker({scene.mesh(), video.PhotoSource(photo)}, scene.camera());
  EXPECT_LT(synth::RmsError(TrackFrame(*tracker, video, 0).vertices, scene.Truth(0)), 1);
  std::vector<Correspondence> matches = scene.MatchesAt(1, {.noise_px = 0.2}).As<Correspondence>();
  for (Correspondence& match : matches) {
    const Eigen::Vector3d rest =
        PositionOf(std::get<SurfacePoint>(match.point), scene.mesh().faces, scene.mesh().vertices);
    match.point = TemplatePixel{scene.camera().Project(scene.camera_from_rest() * rest)};
  }
  EXPECT_LT(synth::RmsError(tracker->Process(matches).value().vertices, scene.Truth(1)), 1);
}

TEST(FramesTest, ThePapersMethodTracksToo) {
  const Video video;
  const std::unique_ptr<Tracker> tracker =
      MakeTracker(video, {.solve = {.method = SolveMethod::kPaper}});
  TrackFrame(*tracker, video, 0);
  const FrameResult result = TrackFrame(*tracker, video, 1);
  EXPECT_EQ(result.status, FrameStatus::kTracked);
  EXPECT_LT(synth::RmsError(result.vertices, video.scene().Truth(1)), 8);
}

TEST(FramesTest, ABadFrameIsAnErrorAndTrackingGoesOn) {
  const Video video;
  const std::unique_ptr<Tracker> tracker = MakeTracker(video);
  TrackFrame(*tracker, video, 0);
  std::vector<uint8_t> cut_short = video.Jpeg(1);
  cut_short.resize(cut_short.size() / 2);
  EXPECT_TRUE(absl::IsInvalidArgument(tracker->Process(synth::ViewOf(cut_short)).status()));
  EXPECT_THAT(tracker->Process(synth::ViewOf(cv::Mat1b(100, 200, 9))).status().ToString(),
              testing::HasSubstr("the frame is 200x100, but the camera is 640x480"));
  EXPECT_EQ(TrackFrame(*tracker, video, 1).status, FrameStatus::kTracked);
}

}  // namespace
}  // namespace lamina
