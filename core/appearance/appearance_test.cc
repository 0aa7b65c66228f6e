#include "lamina/core/appearance/appearance.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <opencv2/imgproc.hpp>

#include "lamina/core/synth/video.h"

namespace lamina {
namespace {

using synth::ShapeKind;

std::shared_ptr<const Appearance> MustCreate(const Mesh& mesh, const AppearanceSource& source) {
  auto appearance = Appearance::Create(mesh, source);
  EXPECT_TRUE(appearance.ok()) << appearance.status();
  return appearance.value();
}

double DistanceOnMesh(const Mesh& mesh, const std::optional<SurfacePoint>& a,
                      const SurfacePoint& b) {
  if (!a) return 1e9;
  return (PositionOf(*a, mesh.faces, mesh.vertices) - PositionOf(b, mesh.faces, mesh.vertices))
      .norm();
}

float GreyAt(const cv::Mat& image, const Eigen::Vector2d& pixel) {
  cv::Mat1f value;
  cv::getRectSubPix(image, {1, 1}, cv::Point2d(pixel.x(), pixel.y()), value, CV_32F);
  return value(0);
}

TEST(Appearance, MapsALargeTextureWithSeamsBothWays) {
  const synth::Shape shape = synth::MakeShape(ShapeKind::kSphere);
  // Twice as many texels across as a square one would have.
  cv::Mat texture = synth::MakeTexture(synth::TextureKind::kRich, {200, 200}, 0);
  cv::cvtColor(texture, texture, cv::COLOR_BGR2GRAY);
  cv::resize(texture, texture, {4400, 2200}, 0, 0, cv::INTER_CUBIC);
  const auto jpeg = synth::EncodeJpeg(texture, 95);
  const auto appearance =
      MustCreate(shape.mesh, {synth::ViewOf(jpeg), TextureMapping{shape.corner_uvs}});
  EXPECT_NEAR(appearance->image().cols, Appearance::kMaxSide, 2);
  EXPECT_NEAR(appearance->image().rows, Appearance::kMaxSide, 2);
  EXPECT_NEAR(appearance->MemoryBytes(), 2.3e6, 0.2e6);

  double difference = 0;
  for (int facet = 0; facet < appearance->facet_count(); ++facet) {
    const SurfacePoint point = {facet, {0.2, 0.3, 0.5}};
    const Eigen::Vector2d uv = shape.corner_uvs.middleCols<3>(3 * facet) * point.barycentric;
    const Eigen::Vector2d original(uv.x() * 4400 - 0.5, (1 - uv.y()) * 2200 - 0.5);
    const Eigen::Vector2d pixel = appearance->PixelOf(point).value();
    EXPECT_LT((pixel - appearance->Corners(facet) * point.barycentric).norm(), 1e-6);
    EXPECT_LT(DistanceOnMesh(shape.mesh, appearance->PointAt(pixel), point), 1e-6);
    EXPECT_LT(DistanceOnMesh(shape.mesh, appearance->PointAtOriginal(original), point), 1e-6);
    EXPECT_EQ(appearance->FrontSign(facet), 1);
    difference += std::abs(GreyAt(appearance->image(), pixel) - GreyAt(texture, original));
  }
  EXPECT_LT(difference / appearance->facet_count(), 0.9);
  EXPECT_FALSE(appearance->PointAtOriginal({-3, 10}));
  EXPECT_FALSE(appearance->PointAt({std::nan(""), 10}));
}

TEST(Appearance, FindsTheFrontWhateverTheWindingAndMarksMirroredFacets) {
  synth::Shape shape = synth::MakeShape(ShapeKind::kSheet);
  Mesh& mesh = shape.mesh;
  // The right fifth folds back over the texture.
  for (double& u : shape.corner_uvs.row(0)) u = std::min(u, 1.6 - u);
  for (int facet = 0; facet < 160; facet += 3) {
    std::swap(mesh.faces[facet][0], mesh.faces[facet][1]);
    shape.corner_uvs.col(3 * facet).swap(shape.corner_uvs.col(3 * facet + 1));
  }
  mesh.faces.push_back({0, 0, 1});
  shape.corner_uvs.conservativeResizeLike(Eigen::Matrix2Xd::Zero(2, 3 * 161));
  const cv::Mat1b texture(210, 297, 100);
  const auto appearance =
      MustCreate(mesh, {synth::ViewOf(texture), TextureMapping{shape.corner_uvs}});
  EXPECT_FALSE(appearance->Shows(160));
  for (int facet = 0; facet < 160; ++facet) {
    const SurfacePoint centre = {facet};
    const bool mirrored = PositionOf(centre, mesh.faces, mesh.vertices).x() > 0.3 * 297;
    EXPECT_EQ(appearance->FrontSign(facet), facet % 3 == 0 ? -1 : 1);
    EXPECT_EQ(appearance->Mirrored(facet), mirrored);
    const auto found = appearance->PointAt(appearance->PixelOf(centre).value(), mirrored);
    EXPECT_LT(DistanceOnMesh(mesh, found, centre), 1e-6);
  }
}

TEST(Appearance, APhotoShowsWhatItsCameraSees) {
  Camera camera = synth::MakeCamera();
  camera.distortion = {-0.25, 0.08, 0.002};
  const synth::Video video(synth::Scene({.shape = ShapeKind::kSphere, .camera = camera}));
  const Mesh& mesh = video.scene().mesh();
  const Points posed = video.scene().camera_from_rest() * mesh.vertices;
  const cv::Mat photo = video.ReferencePhoto();
  cv::Mat grey;
  cv::cvtColor(photo, grey, cv::COLOR_BGR2GRAY);
  const auto appearance = MustCreate(mesh, video.PhotoSource(photo));
  EXPECT_LT(appearance->image().cols, 420);
  EXPECT_EQ(appearance->mask()(0, 0), 0);
  EXPECT_FALSE(appearance->PointAt({0, 0}));

  int shown = 0;
  for (int facet = 0; facet < appearance->facet_count(); ++facet) {
    const SurfacePoint point = {facet, {0.5, 0.2, 0.3}};
    if (!appearance->Shows(facet)) continue;
    ++shown;
    EXPECT_TRUE(synth::IsVisible(point, mesh.faces, posed, camera));
    const Eigen::Vector2d original = camera.Project(PositionOf(point, mesh.faces, posed));
    const Eigen::Vector2d pixel = appearance->PixelOf(point).value();
    EXPECT_LT(DistanceOnMesh(mesh, appearance->PointAtOriginal(original), point), 1e-4);
    EXPECT_NEAR(GreyAt(appearance->image(), pixel), GreyAt(grey, original), 0.1);
    EXPECT_EQ(appearance->mask()(cvRound(pixel.y()), cvRound(pixel.x())), 255);
  }
  EXPECT_GT(shown, 120);
}

TEST(Appearance, NamesWhatIsWrong) {
  using testing::HasSubstr;
  const synth::Shape shape = synth::MakeShape(ShapeKind::kSheet);
  const cv::Mat1b image(480, 640, 100);
  const auto error = [&](const auto& mapping) {
    return Appearance::Create(shape.mesh, {synth::ViewOf(image), mapping}).status().ToString();
  };
  const auto photo_at = [](double x, double z, const Camera& camera = synth::MakeCamera()) {
    return PhotoMapping{camera, Eigen::Isometry3d(Eigen::Translation3d(x, 0, z))};
  };
  EXPECT_THAT(error(TextureMapping{shape.corner_uvs.leftCols(99)}), HasSubstr("has 99 UVs"));
  EXPECT_THAT(error(TextureMapping{0 * shape.corner_uvs}), HasSubstr("no face has an area"));
  TextureMapping broken = {shape.corner_uvs};
  broken.corner_uvs(1, 22) = std::nan("");
  EXPECT_THAT(error(broken), HasSubstr("face 7 has a UV"));
  EXPECT_THAT(error(photo_at(0, -500)), HasSubstr("behind"));
  EXPECT_THAT(error(photo_at(900, 500)), HasSubstr("outside"));
  EXPECT_THAT(error(photo_at(std::nan(""), 500)), HasSubstr("not finite"));
  EXPECT_THAT(error(photo_at(0, 500, synth::MakeCamera(320, 240))), HasSubstr("for 320x240"));
  EXPECT_EQ(error(photo_at(300, 500)), "OK");

  const Mesh stack = {shape.mesh.vertices, std::vector(5000, shape.mesh.faces[0])};
  EXPECT_THAT(
      Appearance::Create(stack, {synth::ViewOf(image), photo_at(0, 500)}).status().ToString(),
      HasSubstr("5000 faces lie on one spot"));
}

}  // namespace
}  // namespace lamina
