#include "lamina/core/geometry/camera.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <opencv2/calib3d.hpp>

namespace lamina {
namespace {

Camera Lens(LensModel lens, std::vector<double> distortion) {
  return {640, 480, 400, 410, 322, 236, 0, lens, std::move(distortion)};
}

class LensTest : public testing::TestWithParam<Camera> {};

INSTANTIATE_TEST_SUITE_P(
    Models, LensTest,
    testing::Values(Lens(LensModel::kStandard, {0, 0, 0, 0}),
                    Lens(LensModel::kStandard, {-0.33, 0.12, 0.002, -0.001, -0.015}),
                    Lens(LensModel::kStandard, {0.3, -0.05, 0.001, 0.002, 0.01, 0.5, 0.02, 0.01,
                                                0.003, -0.001, 0.002, 0.001, 0.03, -0.02}),
                    Lens(LensModel::kFisheye, {-0.03, 0.02, -0.01, 0.002})));

TEST_P(LensTest, ProjectsAsOpenCvDoes) {
  const Camera& camera = GetParam();
  const std::vector<cv::Point3d> points = {{0, 0, 1}, {0.3, -0.2, 1}, {-1.4, 1.1, 2}};
  const cv::Matx33d matrix(camera.fx, 0, camera.cx, 0, camera.fy, camera.cy, 0, 0, 1);
  std::vector<cv::Point2d> expected;
  if (camera.lens == LensModel::kFisheye) {
    cv::fisheye::projectPoints(points, expected, cv::Vec3d(), cv::Vec3d(), matrix,
                               camera.distortion);
  } else {
    cv::projectPoints(points, cv::Vec3d(), cv::Vec3d(), matrix, camera.distortion, expected);
  }
  for (size_t i = 0; i < points.size(); ++i) {
    const Eigen::Vector2d pixel = camera.Project({points[i].x, points[i].y, points[i].z});
    EXPECT_NEAR(pixel.x(), expected[i].x, 1e-6);
    EXPECT_NEAR(pixel.y(), expected[i].y, 1e-6);
  }
}

TEST_P(LensTest, UndistortsIntoTheCorners) {
  for (const Eigen::Vector2d& ray : {Eigen::Vector2d(0, 0), {0.2, -0.1}, {-0.9, 0.7}, {1, 0.75}}) {
    const auto back = GetParam().NormalizedFromPixel(GetParam().PixelFromNormalized(ray));
    EXPECT_LT((back.value_or(Eigen::Vector2d(9, 9)) - ray).norm(), 1e-8);
  }
}

TEST(CameraTest, APixelBeyondTheLensHasNoRay) {
  EXPECT_FALSE(Lens(LensModel::kFisheye, {}).NormalizedFromPixel({2000, 236}));
}

TEST(CameraTest, NamesAWrongField) {
  Camera camera = Lens(LensModel::kFisheye, {0, 0, 0, 0, 0});
  EXPECT_THAT(ValidateCamera(camera).ToString(), testing::HasSubstr("has 5 coefficients"));
  camera.fy = NAN;
  EXPECT_THAT(ValidateCamera(camera).ToString(), testing::HasSubstr("camera.fy is nan"));
}

}  // namespace
}  // namespace lamina
