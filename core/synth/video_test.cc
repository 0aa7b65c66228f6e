#include "lamina/core/synth/video.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace lamina::synth {
namespace {

TEST(Renderer, PutsATexelWhereTheCameraProjectsIt) {
  Camera fisheye = MakeCamera(320, 240);
  fisheye.lens = LensModel::kFisheye;
  fisheye.distortion = {-0.05, 0.01};
  for (const Camera& camera : {MakeCamera(320, 240), fisheye}) {
    const Scene scene({.fill = 0.8, .camera = camera, .seed = 1});
    const SurfacePoint point = {44};
    const Eigen::Vector2d uv = scene.shape().corner_uvs.middleCols<3>(3 * 44) * point.barycentric;
    cv::Mat3b texture(420, 594);
    const Eigen::Vector2d spot(uv.x() * 594 - 0.5, (1 - uv.y()) * 420 - 0.5);
    texture.forEach([&](cv::Vec3b& texel, const int* at) {
      const double squared = (Eigen::Vector2d(at[1], at[0]) - spot).squaredNorm();
      texel = cv::Vec3b::all(cvRound(255 * std::exp(-squared / 24)));
    });
    cv::Mat3b image(240, 320, cv::Vec3b());
    const Points truth = scene.Truth(0);
    Renderer(scene.shape(), texture, camera).Draw(truth, truth, {}, image);

    Eigen::Vector3d moments = Eigen::Vector3d::Zero();
    for (int i = 0; i < 320 * 240; ++i) {
      const int y = i / 320;
      if (image(i)[0] > 0) moments += image(i)[0] * Eigen::Vector3d(i % 320, y, 1);
    }
    const Eigen::Vector2d expected = camera.Project(PositionOf(point, scene.mesh().faces, truth));
    EXPECT_LT((moments.hnormalized() - expected).norm(), 0.05);
  }
}

TEST(Video, IsRepeatableAndShowsWhatItsOptionsAskFor) {
  const Scene scene({.speed = 4, .camera = MakeCamera(320, 240)});
  const auto change = [&](const VideoOptions& options) {
    return cv::norm(Video(scene, options).Grey(9), Video(scene).Grey(9), cv::NORM_L1) / (320 * 240);
  };
  EXPECT_EQ(change({}), 0);
  EXPECT_EQ(change({.occluded = {0, 9}, .absent = {10, 12}}), 0);
  EXPECT_GT(change({.texture = TextureKind::kText}), 5);
  EXPECT_GT(change({.light_change = 1}), 5);
  EXPECT_GT(change({.motion_blur = 1}), 0.3);
  EXPECT_GT(change({.occluded = {9, 10}}), 1);
  EXPECT_GT(change({.absent = {9, 10}}), 5);
}

TEST(Video, PrintsItsShareOffCentreAndLeavesTheRestBlank) {
  const Scene scene({.camera = MakeCamera(320, 240)});
  const cv::Mat3b whole = Video(scene).texture();
  const cv::Mat3b label = Video(scene, {.printed_share = 0.3}).texture();
  const cv::Vec3b& paper = label(0, 0);
  EXPECT_GT(std::min({paper[0], paper[1], paper[2]}), 240);
  cv::Rect printed;
  for (int y = 0; y < label.rows; ++y) {
    for (int x = 0; x < label.cols; ++x) {
      if (label(y, x) != paper) printed |= cv::Rect(x, y, 1, 1);
    }
  }
  EXPECT_NEAR(1.0 * printed.area() / label.total(), 0.3, 0.01);
  EXPECT_EQ(cv::norm(label(printed), whole(printed)), 0);
  EXPECT_GT(std::abs(printed.x + printed.width / 2 - label.cols / 2), label.cols / 20);
  EXPECT_EQ(cv::norm(Video(scene, {.printed_share = 0}).texture(), cv::Mat3b(label.size(), paper)),
            0);
}

TEST(Video, ShowsEachRowAtItsOwnTimeWithARollingShutter) {
  const Scene scene(
      {.vertex_count = 1000, .speed = 8, .fill = 0.8, .camera = MakeCamera(320, 240)});
  const cv::Mat rolling = Video(scene, {.noise = 0, .readout = 0.8}).Grey(2);
  const auto difference_in_row = [&](int y, double frame) {
    const Scene still(scene.shape(), scene.camera(), scene.camera_from_rest(),
                      [&](double) { return scene.Truth(frame); });
    return cv::norm(rolling.row(y), Video(still, {.noise = 0}).Grey(2).row(y), cv::NORM_L1) / 320;
  };
  for (const int y : {70, 120, 170}) {
    const double frame = 2 + 0.8 * (y / 240.0 - 0.5);
    const double difference = difference_in_row(y, frame);
    EXPECT_LT(difference, 0.5) << y;
    EXPECT_GT(difference_in_row(y, frame + 0.15), 1.5) << y;
  }
}

}  // namespace
}  // namespace lamina::synth
