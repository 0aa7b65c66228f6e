// Replacing and unwarping on true meshes. The truth of a replacement is the same scene, rendered
// with the other texture.
#include <opencv2/imgproc.hpp>

#include "lamina/client/cli/picture/projection.h"
#include "lamina/client/cli/picture/replacer.h"
#include "lamina/client/cli/picture/unwarp.h"
#include "lamina/client/cli/test/testing.h"
#include "lamina/client/formats/image/image_file.h"
#include "lamina/core/synth/rolling_shutter.h"
#include "lamina/core/synth/video.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::cli {
namespace {

using synth::TextureKind;

constexpr int kShot = 5;

const synth::Scene& SmallScene() {
  static const synth::Scene kScene({.fill = 0.7, .camera = synth::MakeCamera(400, 300), .seed = 3});
  return kScene;
}

Points Projected(const Camera& camera, Points vertices) {
  for (auto point : vertices.colwise()) point.head<2>() = camera.Project(point);
  return vertices;
}

Points TruePixels(const synth::Scene& scene = SmallScene()) {
  return Projected(scene.camera(), scene.Truth(kShot));
}

Surface SurfaceWith(const cv::Mat& texture) {
  return {.mesh = SmallScene().mesh(),
          .image = formats::ImageFromPixels(texture),
          .corner_uvs = SmallScene().shape().corner_uvs};
}

// Without noise, on black.
cv::Mat Rendered(const cv::Mat& texture, const Points& vertices = SmallScene().Truth(kShot)) {
  cv::Mat image =
      cv::Mat::zeros(SmallScene().camera().height, SmallScene().camera().width, CV_8UC3);
  synth::Renderer(SmallScene().shape(), texture, SmallScene().camera())
      .Draw(vertices, vertices, {}, image);
  return image;
}

cv::Mat Plain(const cv::Scalar& colour, cv::Size size = {400, 283}) {
  return {size, CV_8UC3, colour};
}

// The largest difference of each pixel's channels.
cv::Mat Apart(const cv::Mat& a, const cv::Mat& b) {
  cv::Mat difference, largest;
  cv::absdiff(a, b, difference);
  cv::reduce(difference.reshape(1, a.total()), largest, 1, cv::REDUCE_MAX);
  return largest.reshape(1, a.rows);
}

// Grown or, by a negative number of pixels, shrunk.
cv::Mat Grown(const cv::Mat& mask, int pixels) {
  cv::Mat result;
  cv::morphologyEx(mask, result, pixels > 0 ? cv::MORPH_DILATE : cv::MORPH_ERODE, cv::Mat(),
                   {-1, -1}, std::abs(pixels));
  return result;
}

const cv::Mat& OnSurface() {
  static const cv::Mat kMask =
      Apart(Rendered(Plain(cv::Scalar::all(255))), Plain({}, {400, 300})) > 128;
  return kMask;
}

double MeanApart(const cv::Mat& a, const cv::Mat& b, const cv::Mat& mask = OnSurface()) {
  return cv::norm(a, b, cv::NORM_L1, mask) / (3 * cv::countNonZero(mask));
}

double ShareApart(const cv::Mat& a, const cv::Mat& b, int levels, const cv::Mat& mask) {
  return cv::mean(Apart(a, b) > levels, mask)[0] / 255;
}

// One take of a scene with its print, and one with the picture in its place.
struct Takes {
  explicit Takes(synth::VideoOptions options, TextureKind picture = TextureKind::kText,
                 const synth::Scene& scene = SmallScene()) {
    const synth::Video with_print(scene, options);
    options.texture = picture;
    options.noise = 0;
    const synth::Video with_picture(scene, options);
    filmed = with_print.Frame(kShot);
    truth = with_picture.Frame(kShot);
    print = with_print.texture();
    replacement = with_picture.texture();
  }

  cv::Mat Replaced(const Points& projected = TruePixels()) const {
    return Must(Replacer::Create(SurfaceWith(print), replacement)).Draw(filmed, projected);
  }

  cv::Mat filmed, truth, print, replacement;
};

TEST(PictureTest, KeepsShadingColouredLightAShadowAndGloss) {
  Takes takes({.shading = 0.7, .light_change = 1});
  cv::Mat shadow = Plain({170, 215, 255}, takes.filmed.size());
  cv::circle(shadow, {170, 150}, 45, {95, 120, 140}, cv::FILLED);
  cv::GaussianBlur(shadow, shadow, {}, 4);
  cv::Mat gloss = Plain({}, shadow.size());
  cv::circle(gloss, {270, 130}, 25, {60, 75, 90}, cv::FILLED);
  cv::blur(gloss, gloss, {41, 41});
  for (cv::Mat* take : {&takes.filmed, &takes.truth}) *take = take->mul(shadow, 1.0 / 255) + gloss;
  const cv::Mat replaced = takes.Replaced();
  EXPECT_GT(MeanApart(takes.filmed, takes.truth), 30);
  EXPECT_GT(MeanApart(Rendered(takes.replacement), takes.truth), 30);
  EXPECT_LT(MeanApart(replaced, takes.truth), 5);
  EXPECT_EQ(MeanApart(replaced, takes.filmed, ~Grown(OnSurface(), 4)), 0);
}

TEST(PictureTest, AHandStaysWhole) {
  for (const auto& [print, picture] : {std::pair(TextureKind::kRich, TextureKind::kText),
                                       std::pair(TextureKind::kText, TextureKind::kRich)}) {
    const Takes takes({.texture = print, .occluded = {0, 11}}, picture);
    const cv::Mat bare = synth::Video(SmallScene(), {.texture = picture, .noise = 0}).Frame(kShot);
    const cv::Mat hand = Apart(takes.truth, bare) > 0;
    ASSERT_GT(cv::mean(hand, OnSurface())[0], 0.1 * 255);
    const cv::Mat replaced = takes.Replaced();
    EXPECT_LT(ShareApart(replaced, takes.filmed, 10, Grown(hand, -2) & OnSurface()), 0.005);
    EXPECT_LT(ShareApart(replaced, takes.truth, 50, ~Grown(hand, 2) & OnSurface()), 0.02);
  }
}

TEST(PictureTest, MisalignmentLeavesNoGhostAndNoRim) {
  cv::Mat print = synth::MakeTexture(TextureKind::kRich, {400, 283}, 3);
  print(cv::Rect(60, 60, 120, 90)) = cv::Scalar::all(0);
  const cv::Mat green = Plain({0, 200, 0});
  const Points off = TruePixels().colwise() + Eigen::Vector3d(1.2, -1, 0);
  const cv::Mat replaced =
      Must(Replacer::Create(SurfaceWith(print), green)).Draw(Rendered(print), off);
  EXPECT_LT(ShareApart(replaced, Rendered(green), 16, Grown(OnSurface(), -4)), 0.02);
  // The background is black, so any red is the old print's.
  cv::Mat red;
  cv::extractChannel(replaced, red, 2);
  EXPECT_LT(cv::countNonZero(red > 40), 10);
}

TEST(PictureTest, ThePictureGetsTheFootagesBlur) {
  Takes takes({});
  const cv::Mat sharp = takes.truth.clone();
  for (cv::Mat* take : {&takes.filmed, &takes.truth}) cv::blur(*take, *take, {7, 1});
  EXPECT_LT(MeanApart(takes.Replaced(), takes.truth), MeanApart(sharp, takes.truth) / 2);
}

TEST(PictureTest, AFinePatternDoesNotAlias) {
  const Takes takes({.shading = 0});
  cv::Mat stripes = Plain({}, {2000, 1415});
  for (int x = 0; x < stripes.cols; x += 4) stripes.colRange(x, x + 2) = cv::Scalar::all(200);
  const cv::Mat replaced =
      Must(Replacer::Create(SurfaceWith(takes.print), stripes)).Draw(takes.filmed, TruePixels());
  EXPECT_LT(
      MeanApart(replaced, Plain(cv::Scalar::all(100), replaced.size()), Grown(OnSurface(), -3)), 2);
}

TEST(PictureTest, TheBackStaysAsFilmedAlsoInAMirror) {
  // Folded, so that the camera sees more of the back than of the print.
  Points folded = SmallScene().mesh().vertices;
  for (auto point : folded.colwise()) {
    const double beyond = std::max(0.0, point.x());
    point += Eigen::Vector3d(-1.6 * beyond, 0, 450 - 0.8 * beyond);
  }
  const cv::Mat print = synth::MakeTexture(TextureKind::kRich, {400, 283}, 3);
  const cv::Mat blue = Plain({200, 40, 0});
  const Replacer replacer = Must(Replacer::Create(SurfaceWith(print), blue));
  cv::Mat filmed = Rendered(print, folded);
  cv::Mat truth = Rendered(blue, folded);
  for (const Camera& camera : {SmallScene().camera(), SeenInMirror(SmallScene().camera())}) {
    const Points projected = Projected(camera, folded);
    EXPECT_LT(ShareApart(replacer.Draw(filmed, projected), truth, 40, cv::Mat()), 0.003);
    cv::flip(filmed, filmed, 1);
    cv::flip(truth, truth, 1);
  }
  std::vector<cv::Mat> flat;
  cv::split(Unwarp(Must(PrintedMeshOf(SurfaceWith(print))), filmed,
                   Projected(SmallScene().camera(), folded)),
            flat);
  EXPECT_GT(cv::mean(flat[3].colRange(5, 30))[0], 240);
  EXPECT_EQ(cv::countNonZero(flat[3].colRange(80, 400)), 0) << "behind the flap, or turned away";
}

TEST(PictureTest, APictureIsCroppedToFillAndALogoIsShownWhole) {
  const Takes takes({.shading = 0});
  cv::Mat square = Plain({0, 0, 0}, {300, 300});
  cv::circle(square, {150, 150}, 60, cv::Scalar::all(255), cv::FILLED);
  const Replacer cropped = Must(Replacer::Create(SurfaceWith(takes.print), square));
  EXPECT_THAT(cropped.notices(), ::testing::ElementsAre(HasSubstr("29% of its height is cropped")));
  const cv::Mat& texture = cropped.texture();
  const cv::Rect disc = cv::boundingRect(Apart(texture, Plain({}, texture.size())) > 128);
  EXPECT_NEAR(disc.width, 0.4 * texture.cols, 0.01 * texture.cols);
  EXPECT_NEAR(disc.height, disc.width, 0.01 * texture.cols);

  cv::Mat logo = cv::Mat::zeros(300, 300, CV_8UC4);
  cv::circle(logo, {150, 150}, 100, {0, 0, 255, 255}, cv::FILLED);
  const Replacer padded = Must(Replacer::Create(SurfaceWith(takes.print), logo));
  EXPECT_THAT(padded.notices(), ::testing::ElementsAre(HasSubstr("it is centred")));
  cv::Mat expected = Plain({});
  cv::circle(expected, {200, 141}, 94, {0, 0, 255}, cv::FILLED);
  expected = Rendered(expected);
  const cv::Mat on_logo = Apart(expected, Plain({}, expected.size())) > 128;
  const cv::Mat replaced = padded.Draw(takes.filmed, TruePixels());
  EXPECT_LT(MeanApart(replaced, expected, Grown(on_logo, -2)), 3);
  EXPECT_EQ(MeanApart(replaced, takes.filmed, ~Grown(on_logo, 4)), 0);
}

TEST(PictureTest, OnAReferencePhotoThePictureIsUprightAndInThePhotosLight) {
  const Takes takes({.texture = TextureKind::kText, .shading = 0}, TextureKind::kRich);
  // The photo was taken askew, in a warm light.
  const Eigen::Isometry3d pose = SmallScene().camera_from_rest() *
                                 Eigen::AngleAxisd(0.3, Eigen::Vector3d(1, 1, 1).normalized());
  const Points in_photo = pose * SmallScene().mesh().vertices;
  const cv::Mat warm = Plain({170, 200, 220}, takes.filmed.size());
  const cv::Mat photo = Rendered(takes.print, in_photo).mul(warm, 1.0 / 255);
  Surface surface = SurfaceWith(photo);
  const Points pixels = Projected(SmallScene().camera(), in_photo);
  for (int corner = 0; corner < surface.corner_uvs.cols(); ++corner) {
    const Eigen::Vector3d pixel = pixels.col(surface.mesh.faces[corner / 3][corner % 3]);
    surface.corner_uvs.col(corner) << (pixel.x() + 0.5) / photo.cols,
        1 - (pixel.y() + 0.5) / photo.rows;
  }
  const cv::Mat filmed = takes.filmed.mul(warm, 1.0 / 255);
  const auto replaced_by = [&](const cv::Mat& picture) {
    return Must(Replacer::Create(surface, picture)).Draw(filmed, TruePixels());
  };
  EXPECT_LT(MeanApart(replaced_by(takes.replacement), takes.truth.mul(warm, 1.0 / 255)), 9);
  EXPECT_LT(MeanApart(replaced_by(photo), filmed), 9);
}

TEST(PictureTest, UnwarpingGivesTheTextureAndMarksWhatIsCoveredOrOutside) {
  const synth::Video video(SmallScene(), {.shading = 0});
  cv::Mat frame = video.Frame(kShot);
  const cv::Scalar cover(255, 255, 0);
  cv::circle(frame, {170, 150}, 30, cover, cv::FILLED);
  const cv::Mat flat = Unwarp(Must(PrintedMeshOf(SurfaceWith(video.texture()))),
                              frame.colRange(0, 260), TruePixels());
  ASSERT_EQ(flat.size(), video.texture().size());
  cv::Mat colours, shown;
  cv::cvtColor(flat, colours, cv::COLOR_BGRA2BGR);
  cv::extractChannel(flat, shown, 3);
  EXPECT_NEAR(cv::mean(shown)[0] / 255, 0.65, 0.15);
  cv::Mat as_sharp;  // As the frame, which shows the print smaller.
  cv::GaussianBlur(video.texture(), as_sharp, {}, 0.9);
  EXPECT_LT(MeanApart(colours, as_sharp, shown), 7);
  EXPECT_EQ(cv::countNonZero((Apart(colours, Plain(cover)) <= 30) & shown), 0);
  EXPECT_EQ(MeanApart(colours, Plain({255, 0, 255}), ~shown), 0);
  EXPECT_EQ(cv::countNonZero(shown.colRange(380, 400)), 0);
}

TEST(PictureTest, AMeshThatIsNowhereSensibleHarmsNothing) {
  const Takes takes({});
  const Replacer replacer = Must(Replacer::Create(SurfaceWith(takes.print), Plain({}, {1, 1})));
  const Points outside = TruePixels().colwise() + Eigen::Vector3d(5000, 0, 0);
  for (const Points& projected :
       {Points(), outside, Points(-TruePixels()), Points(NAN * outside)}) {
    EXPECT_EQ(cv::norm(replacer.Draw(takes.filmed, projected), takes.filmed), 0);
  }
  for (const double scale : {0.002, 0.02, 30.0, 1e9}) {
    Points projected = TruePixels();
    projected.topRows<2>() = scale * (projected.topRows<2>().array() - 150) + 1;
    EXPECT_EQ(replacer.Draw(takes.filmed, projected).size(), takes.filmed.size());
  }
}

TEST(PictureTest, ProjectionFollowsTheLensTheShutterAndAMirror) {
  Camera camera = synth::MakeCamera();
  camera.distortion = {-0.1};
  const synth::Scene scene({.speed = 3, .camera = camera, .seed = 3});
  const auto result_at = [&](int frame) {
    v1::FrameResult result;
    const Eigen::Matrix3Xf vertices = scene.Truth(frame).cast<float>();
    result.mutable_vertices()->Add(vertices.data(), vertices.data() + vertices.size());
    result.set_timestamp_seconds(frame / synth::kFramesPerSecond);
    *result.mutable_camera_estimate()->mutable_camera() = ToProto(camera);
    for (const double share : {0.0, 0.8}) {
      result.mutable_camera_estimate()->add_readout_seconds(share / synth::kFramesPerSecond);
    }
    return result;
  };
  const v1::FrameResult before = result_at(kShot - 1);
  v1::FrameResult result = result_at(kShot);
  const Points seen = synth::SeenByRollingShutter(scene, kShot, 0.8);
  const auto error = [&](const v1::FrameResult* earlier, const Camera& true_camera) {
    return (ProjectIntoFrame(result, earlier, Camera()) - Projected(true_camera, seen))
        .topRows<2>()
        .norm();
  };
  EXPECT_LT(error(&before, camera), error(nullptr, camera) / 4);
  const double direct = error(&before, camera);
  result.mutable_camera_estimate()->set_handedness(v1::HANDEDNESS_MIRRORED_FRAMES);
  EXPECT_NEAR(error(&before, SeenInMirror(camera)), direct, 1e-6);
  result.clear_camera_estimate();
  EXPECT_TRUE(ProjectIntoFrame(result, &before, camera).isApprox(TruePixels(scene), 1e-6));
}

}  // namespace
}  // namespace lamina::cli
