#include "lamina/core/detect/detector.h"

#include <gtest/gtest.h>

#include <numeric>
#include <thread>

#include "lamina/core/detect/detector_score.h"
#include "lamina/core/detect/gradient_descriptor.h"
#include "lamina/core/synth/video.h"

namespace lamina {
namespace {

using synth::Scene;
using synth::Video;

std::unique_ptr<const Detector> DetectorFor(const Mesh& mesh, const AppearanceSource& source,
                                            DetectorKind kind = DetectorKind::kAutomatic) {
  return Detector::Create(Appearance::Create(mesh, source).value(), kind).value();
}

DetectionScore ScoreOn(const Scene& scene, const std::vector<DetectedMatch>& matches) {
  return ScoreDetection(matches, scene.mesh().faces, scene.Truth(0), scene.camera());
}

bool SameMatches(const std::vector<DetectedMatch>& a, const std::vector<DetectedMatch>& b) {
  return std::ranges::equal(a, b, [](const DetectedMatch& x, const DetectedMatch& y) {
    return x.pixel == y.pixel && x.point.barycentric == y.point.barycentric;
  });
}

class EveryDetector : public testing::TestWithParam<DetectorKind> {};

TEST_P(EveryDetector, FindsATurnedSurfaceAndLittleElse) {
  const Video video(Scene({.roll = 2.2, .seed = 8}), {.absent = {1, 2}});
  const auto detector = DetectorFor(video.scene().mesh(), video.TextureSource(), GetParam());
  detector->Train({});
  const auto matches = detector->Detect(video.Grey(0));
  const DetectionScore score = ScoreOn(video.scene(), matches);
  EXPECT_GT(score.inliers, 60);
  EXPECT_GT(score.inliers, 0.7 * matches.size());
  EXPECT_GT(score.spread, 0.5);
  EXPECT_LT(detector->Detect(video.Grey(1)).size(), 15);
  EXPECT_GT(detector->MemoryBytes(), 50'000);
  EXPECT_LT(detector->MemoryBytes(), 20'000'000);
}

TEST_P(EveryDetector, BearsBlankAndTinyImages) {
  const Video video(Scene({.camera = synth::MakeCamera(160, 120)}));
  for (const cv::Size size : {cv::Size(1, 1), cv::Size(300, 7), cv::Size(40, 33)}) {
    const cv::Mat1b blank(size, 128);
    const auto detector = DetectorFor(
        video.scene().mesh(),
        {synth::ViewOf(blank), TextureMapping{video.scene().shape().corner_uvs}}, GetParam());
    detector->Train({});
    EXPECT_TRUE(detector->Detect(video.Grey(0)).empty());
    EXPECT_TRUE(detector->Detect(blank, {.thorough = true}).empty());
    EXPECT_TRUE(detector->Detect({}).empty());
  }
}

INSTANTIATE_TEST_SUITE_P(Kinds, EveryDetector,
                         testing::Values(DetectorKind::kAutomatic, DetectorKind::kFerns,
                                         DetectorKind::kOrb, DetectorKind::kSift));

TEST(Detector, FindsHardViewsWithinTwoAttempts) {
  const std::vector<std::pair<synth::SceneOptions, synth::VideoOptions>> views = {
      {{.fill = 0.17, .roll = 1}, {}},
      {{.sway = 0.5, .fill = 1.5, .roll = 3}, {}},
      {{.speed = 3, .roll = 4}, {.texture = synth::TextureKind::kWeak, .motion_blur = 1}},
      {{.deformation = synth::Deformation::kFold}, {.texture = synth::TextureKind::kText}},
      {{.shape = synth::ShapeKind::kSphere, .roll = 5}, {.occluded = {0, 1}}}};
  for (const auto& [scene, options] : views) {
    const Video video(Scene(scene), options);
    const auto detector = DetectorFor(video.scene().mesh(), video.TextureSource());
    const cv::Mat frame = video.Grey(0);
    EXPECT_TRUE(ScoreOn(video.scene(), detector->Detect(frame, {0})).Suffices() ||
                ScoreOn(video.scene(), detector->Detect(frame, {1})).Suffices())
        << "roll " << scene.roll;
  }
}

TEST(Detector, PicksTheTrueShiftOfARepeatedTexture) {
  const Video video(Scene({.roll = 1, .seed = 5}), {.texture = synth::TextureKind::kRepetitive});
  const auto matches =
      DetectorFor(video.scene().mesh(), video.TextureSource())->Detect(video.Grey(0));
  const DetectionScore score = ScoreOn(video.scene(), matches);
  EXPECT_TRUE(score.Suffices());
  EXPECT_GT(score.inliers, 0.6 * matches.size());
}

TEST(Detector, ThoroughFindsMoreOfAFarSurfaceInAPhoto) {
  const Video video(Scene({.shape = synth::ShapeKind::kDome, .fill = 0.16}));
  const auto detector =
      DetectorFor(video.scene().mesh(), video.PhotoSource(video.ReferencePhoto()));
  const cv::Mat frame = video.Grey(0);
  const DetectionScore thorough = ScoreOn(video.scene(), detector->Detect(frame, {0, true}));
  EXPECT_TRUE(thorough.Suffices());
  EXPECT_GT(thorough.inliers, 1.5 * ScoreOn(video.scene(), detector->Detect(frame)).inliers);
}

TEST(Detector, MatchesBothHalvesOfAMirroredAndStretchedTexture) {
  const Scene plain;
  synth::Shape shape = plain.shape();
  for (double& u : shape.corner_uvs.row(0)) u = std::min(u / 0.6, (1.2 - u) / 0.6);
  const Video video(Scene(shape, plain.camera(), plain.camera_from_rest(),
                          [&](double frame) { return plain.Truth(frame); }));
  auto matches = DetectorFor(shape.mesh, video.TextureSource())->Detect(video.Grey(0));
  EXPECT_GT(ScoreOn(plain, matches).inliers, 0.8 * matches.size());
  std::erase_if(matches, [&](const DetectedMatch& match) {
    return PositionOf(match.point, shape.mesh.faces, shape.mesh.vertices).x() < 30;
  });
  EXPECT_GT(ScoreOn(plain, matches).inliers, 25);
}

TEST(Detector, FernsServeFramesWhileTheyTrainAndCanBeStopped) {
  const Video video(Scene({.camera = synth::MakeCamera(160, 120)}));
  const Mesh& mesh = video.scene().mesh();
  const cv::Mat frame = video.Grey(0);
  const auto automatic = DetectorFor(mesh, video.TextureSource())->Detect(frame);
  ASSERT_FALSE(automatic.empty());
  const auto ferns = DetectorFor(mesh, video.TextureSource(), DetectorKind::kFerns);

  const std::stop_source stopped;
  stopped.request_stop();
  ferns->Train(stopped.get_token());
  EXPECT_TRUE(SameMatches(ferns->Detect(frame), automatic));

  std::thread training([&] { ferns->Train({}); });
  EXPECT_TRUE(ScoreOn(video.scene(), ferns->Detect(frame)).Suffices());
  training.join();
  EXPECT_TRUE(ScoreOn(video.scene(), ferns->Detect(frame)).Suffices());
  EXPECT_FALSE(SameMatches(ferns->Detect(frame), automatic));
}

TEST(Detector, GivesTheSameMatchesOnAnyThreadAfterAnyFrame) {
  const Video video;
  const auto detector = DetectorFor(video.scene().mesh(), video.TextureSource());
  const cv::Mat frame = video.Grey(0);
  std::vector<DetectedMatch> elsewhere;
  std::thread other([&] { elsewhere = detector->Detect(frame); });
  ScaleSpace memory;
  detector->Detect(video.Grey(9).colRange(50, 333), {.thorough = true}, memory);
  const auto here = detector->Detect(frame, {}, memory);
  other.join();
  EXPECT_FALSE(here.empty());
  EXPECT_TRUE(SameMatches(here, elsewhere));
}

TEST(DescriptorBank, AgreesWithAPlainSearch) {
  cv::RNG random(3);
  std::vector<GradientDescriptor> descriptors(400);
  for (GradientDescriptor& descriptor : descriptors) {
    cv::Mat1f values(1, 128);
    random.fill(values, cv::RNG::UNIFORM, 0, 1);
    cv::pow(values, 4, values);
    cv::normalize(values, cv::Mat1b(1, 128, descriptor.data()), kDescriptorNorm, 0, cv::NORM_L2,
                  CV_8U);
  }
  constexpr int kStored = 333;
  DescriptorBank bank;
  for (int i = 0; i < kStored; ++i) bank.Add(descriptors[i]);
  std::vector<DescriptorBank::Hit> hits;
  for (size_t query = 300; query < descriptors.size(); ++query) {
    std::vector<int> plain(kStored);
    for (int i = 0; i < kStored; ++i) {
      plain[i] = std::inner_product(descriptors[i].begin(), descriptors[i].end(),
                                    descriptors[query].begin(), 0);
    }
    const int best = *std::max_element(plain.begin(), plain.end());
    bank.Find(descriptors[query], best + 1, 2000, hits);
    EXPECT_TRUE(hits.empty());
    bank.Find(descriptors[query], 1, 2000, hits);
    ASSERT_EQ(hits.size(), std::ranges::count_if(plain, [&](int s) { return s >= best - 2000; }));
    EXPECT_EQ(hits.front().similarity, best);
    for (const auto [index, similarity] : hits) EXPECT_EQ(similarity, plain[index]);
  }
}

}  // namespace
}  // namespace lamina
