// The focal length, the lens, the shutter and the handedness, as the frames tell them.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "lamina/core/trials/trials.h"

namespace lamina {
namespace {

Camera OpenCamera() { return {.width = 640, .height = 480}; }

double FocalErrorOf(const FrameResult& result, const Camera& truth) {
  return std::abs(result.camera_estimate.camera.fx / truth.fx - 1);
}

FrameResult AfterFrames(Tracker& tracker, const synth::Video& video, int count) {
  FrameResult result;
  for (int frame = 0; frame < count; ++frame) result = TrackFrame(tracker, video, frame);
  return result;
}

TEST(OpenCameraTest, IsFoundFromALongLensToAWideOne) {
  for (const double degrees : {20, 120}) {
    const synth::Video video(synth::Scene({.camera = CameraOfView(degrees), .seed = 35}));
    // Even the size is left to the first frame.
    const FrameResult result =
        AfterFrames(*MakeTracker({video.scene().mesh(), video.TextureSource()}, {}), video, 6);
    EXPECT_LT(FocalErrorOf(result, video.scene().camera()), degrees == 20 ? 0.05 : 0.015);
    EXPECT_EQ(result.camera_estimate.camera.cx, 319.5);
    EXPECT_FALSE(result.camera_estimate.camera.Distorts());
  }
}

TEST(OpenCameraTest, GetsARadialTermWhereTheFramesSupportIt) {
  Camera camera = synth::MakeCamera();
  camera.distortion = {-0.15};
  const synth::Scene scene({.fill = 0.8, .camera = camera});
  const FrameResult result = AfterMatches(scene, scene.mesh(), OpenCamera(), 20, 3);
  EXPECT_LT(FocalErrorOf(result, camera), 0.02);
  ASSERT_TRUE(result.camera_estimate.camera.Distorts());
  EXPECT_NEAR(result.camera_estimate.camera.distortion[0], -0.15, 0.03);
}

TEST(OpenCameraTest, TheDeviationPredictsTheError) {
  const FocalHonesty honesty = JudgeFocalDeviation(50, 4, 40);
  EXPECT_GE(honesty.within_twice, 0.85);
  EXPECT_LT(honesty.deviation, 3 * honesty.error);
}

TEST(OpenCameraTest, SaysWhyItCannotBeKnownAndTheUncertaintyHasIt) {
  const synth::Scene flat({.deformation = synth::Deformation::kRigid, .sway = 0});
  const FrameResult result = AfterMatches(flat, flat.mesh(), OpenCamera(), 10);
  EXPECT_EQ(result.camera_estimate.focal_doubt, FocalDoubt::kFacesCamera);
  EXPECT_GT(result.uncertainty.minCoeff(), synth::RmsError(result.vertices, flat.Truth(9)));

  const synth::Scene far({.fill = 0.25, .camera = CameraOfView(8), .seed = 1});
  EXPECT_EQ(AfterMatches(far, far.mesh(), OpenCamera(), 20, 3).camera_estimate.focal_doubt,
            FocalDoubt::kLittlePerspective);

  const synth::Scene bent;
  EXPECT_EQ(MakeTracker({bent.mesh()}, OpenCamera(), {.solve = {.material = {.stretchable = true}}})
                ->Process(bent.MatchesAt(0).As<Correspondence>())
                .value()
                .camera_estimate.focal_doubt,
            FocalDoubt::kStretches);
  EXPECT_EQ(AfterMatches(bent, bent.mesh(), OpenCamera(), 10, 3).camera_estimate.focal_doubt,
            FocalDoubt::kNone);
}

TEST(OpenCameraTest, FollowsAZoomThatACalibrationOnlyNames) {
  const synth::Scene scene({.fill = 0.45});
  for (const bool calibrated : {false, true}) {
    const auto tracker = MakeTracker({scene.mesh()}, calibrated ? scene.camera() : OpenCamera());
    Camera camera = scene.camera();
    CameraEstimate estimate;
    for (int frame = 0; frame < 80; ++frame) {
      camera.fx = camera.fy = 528 * (1 + 0.5 * std::clamp(frame / 30.0 - 1, 0.0, 1.0));
      const synth::MatchOptions options{.noise_px = 0.3, .seed = static_cast<uint64_t>(frame)};
      estimate =
          tracker
              ->Process(synth::MakeMatches(scene.shape(), scene.Truth(frame), camera, options)
                            .As<Correspondence>())
              .value()
              .camera_estimate;
      ASSERT_TRUE(frame > 30 || !estimate.zoomed);
    }
    EXPECT_TRUE(estimate.zoomed);
    EXPECT_NEAR(calibrated ? estimate.fitting_focal_px : estimate.camera.fx, 792, 30);
    EXPECT_EQ(estimate.camera.fx == 528, calibrated);
  }
}

TEST(OpenCameraTest, ATrackerGoesOnFromAnEstimateOrHoldsIt) {
  const synth::Scene scene;
  const CameraEstimate start = AfterMatches(scene, scene.mesh(), OpenCamera(), 20).camera_estimate;
  const auto surface = SurfaceTemplate::Create({scene.mesh()}).value();
  for (const bool hold : {false, true}) {
    const auto tracker =
        Tracker::Create(surface, OpenCamera(), {.camera = {.hold_estimate = hold}}, start).value();
    const CameraEstimate next =
        tracker->Process(scene.MatchesAt(20).As<Correspondence>()).value().camera_estimate;
    EXPECT_NEAR(next.camera.fx, start.camera.fx, hold ? 1e-3 : start.focal_deviation_px);
    EXPECT_LE(next.focal_deviation_px, 1.01 * start.focal_deviation_px);
  }
}

TEST(OpenCameraTest, ViewsThatSayNothingLeaveTheDeviationOfAGuessOrAResumption) {
  const synth::Scene flat({.deformation = synth::Deformation::kRigid, .sway = 0});
  const auto surface = SurfaceTemplate::Create({flat.mesh()}).value();
  std::optional<CameraEstimate> estimate;
  for (int resumptions = 0; resumptions < 4; ++resumptions) {
    estimate =
        Tracker::Create(surface, flat.camera(), {.camera = {.focal_deviation = 0.2}}, estimate)
            .value()
            ->Process(flat.MatchesAt(resumptions).As<Correspondence>())
            .value()
            .camera_estimate;
    EXPECT_NEAR(estimate->focal_deviation_px / estimate->camera.fx, 0.2, 0.005) << resumptions;
  }
}

TEST(GivenCameraTest, IsKeptWhileTheFittingFocalLengthOrAspectIsNamed) {
  const synth::Scene scene;
  const auto estimate_with = [&](double focal_factor, double width_factor) {
    Camera camera = scene.camera();
    camera.fx = camera.fy = focal_factor * 528;
    Mesh mesh = scene.mesh();
    mesh.vertices.row(0) *= width_factor;
    return AfterMatches(scene, mesh, camera, 20, 2).camera_estimate;
  };
  const CameraEstimate right = estimate_with(1, 1);
  EXPECT_EQ(right.fitting_focal_px, 0);
  EXPECT_EQ(right.fitting_aspect, 0);

  const CameraEstimate too_long = estimate_with(1.15, 1);
  EXPECT_EQ(too_long.camera.fx, 1.15 * 528);
  EXPECT_NEAR(too_long.fitting_focal_px, 528, 15);
  EXPECT_EQ(too_long.fitting_aspect, 0);

  const CameraEstimate too_narrow = estimate_with(1, 1 / 1.05);
  EXPECT_EQ(too_narrow.fitting_focal_px, 0);
  EXPECT_NEAR(too_narrow.fitting_aspect, 1.05, 0.01);
  EXPECT_GT(std::abs(too_narrow.aspect_direction.x()), 0.95);
}

TEST(GivenCameraTest, WithoutASizeKeepsTheFirstFrames) {
  const synth::Video video;
  Camera camera = video.scene().camera();
  camera.width = camera.height = 0;
  const auto tracker = MakeTracker({video.scene().mesh(), video.TextureSource()}, camera);
  EXPECT_EQ(TrackFrame(*tracker, video, 0).status, FrameStatus::kDetected);
  const cv::Mat part = video.Grey(1).colRange(0, 600).clone();
  EXPECT_EQ(tracker->Process(synth::ViewOf(part)).status().message(),
            "the frame is 600x480, but the camera is 640x480, as the first frame was");
  EXPECT_EQ(TrackFrame(*tracker, video, 1).status, FrameStatus::kTracked);
}

TEST(ShutterTest, IsEstimatedOrSetAndLeavesAGlobalOneAlone) {
  const synth::Scene scene({.speed = 6, .seed = 3});
  const synth::Video rolling(scene, {.readout = -0.9});
  const auto error_of = [&](const FrameResult& result) {
    return synth::RmsError(result.vertices, scene.Truth(19));
  };
  const auto with_readout = [&](double seconds) {
    const TrackerOptions options{.camera = {.readout_seconds = Eigen::Vector2d(0, seconds)}};
    return error_of(AfterFrames(*MakeTracker(rolling, options), rolling, 20));
  };
  const FrameResult result = AfterFrames(*MakeTracker(rolling), rolling, 20);
  EXPECT_NEAR(result.camera_estimate.readout_seconds.y(), -0.9 / 30, 0.15 / 30);
  const double ignored = with_readout(0);
  EXPECT_LT(3 * error_of(result), ignored);
  EXPECT_LT(3 * with_readout(-0.9 / 30), ignored);

  const synth::Video global(scene);
  EXPECT_TRUE(
      AfterFrames(*MakeTracker(global), global, 20).camera_estimate.readout_seconds.isZero());
}

TEST(MirrorTest, APictureThatIsStoredUpsideDownIsFound) {
  for (const auto shape : {synth::ShapeKind::kSheet, synth::ShapeKind::kDome}) {
    const synth::Video video(synth::Scene({.shape = shape}));
    cv::Mat texture;
    cv::flip(video.texture(), texture, 0);
    Eigen::Matrix2Xd uvs = video.scene().shape().corner_uvs;
    uvs.row(1) = 1 - uvs.row(1).array();
    const AppearanceSource appearance{synth::ViewOf(texture), TextureMapping{uvs}};
    const FrameResult result = AfterFrames(
        *MakeTracker({video.scene().mesh(), appearance}, video.scene().camera()), video, 2);
    EXPECT_EQ(result.camera_estimate.handedness, Handedness::kMirroredPicture);
    EXPECT_LT(synth::RmsError(result.vertices, video.scene().Truth(1)), 1);
  }
}

TEST(MirrorTest, ACurvedTemplateTellsThatTheFramesAreMirrored) {
  const synth::Video video(synth::Scene({.shape = synth::ShapeKind::kDome}));
  cv::Mat selfie;
  cv::flip(video.Grey(0), selfie, 1);
  const FrameResult result = MakeTracker(video)->Process(synth::ViewOf(selfie)).value();
  EXPECT_EQ(result.camera_estimate.handedness, Handedness::kMirroredFrames);
  EXPECT_LT(synth::RmsError(result.vertices, video.scene().Truth(0)), 1);
  EXPECT_EQ(MakeTracker(video, {.camera = {.handedness = Handedness::kDirect}})
                ->Process(synth::ViewOf(selfie))
                .value()
                .status,
            FrameStatus::kNotFound);
}

}  // namespace
}  // namespace lamina
