// Folds and cloth, and meshes of any tessellation.
#include <gtest/gtest.h>

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "lamina/core/geometry/surface_locator.h"
#include "lamina/core/synth/random.h"
#include "lamina/core/trials/trials.h"

namespace lamina {
namespace {

using synth::Deformation;
using synth::Scene;
using synth::Video;

// A video of a dense mesh, and the same surface as a template of a few hundred vertices.
struct DenseVideo {
  DenseVideo(const synth::SceneOptions& options, const synth::VideoOptions& video_options)
      : video(Scene(With(options, 3000)), video_options), sparse(With(options, 300)) {}

  static synth::SceneOptions With(synth::SceneOptions options, int vertex_count) {
    options.vertex_count = vertex_count;
    return options;
  }

  std::unique_ptr<Tracker> NewTracker(const TrackerOptions& options = {}) const {
    const AppearanceSource appearance{synth::ViewOf(video.texture()),
                                      TextureMapping{sparse.shape().corner_uvs}};
    return MakeTracker({sparse.mesh(), appearance}, sparse.camera(), options);
  }

  double WorstError(int frame_count, int step, const TrackerOptions& options = {}) const {
    const auto tracker = NewTracker(options);
    double worst = 0;
    for (int frame = 0; frame < frame_count * step; frame += step) {
      worst = std::max(
          worst, synth::RmsError(TrackFrame(*tracker, video, frame).vertices, sparse.Truth(frame)));
    }
    return worst;
  }

  Video video;
  Scene sparse;
};

TEST(DetailTest, CreasesAreSharp) {
  EXPECT_LT(DenseVideo({.deformation = Deformation::kCreases, .seed = 1}, {}).WorstError(5, 3),
            1.2);
}

TEST(DetailTest, CreasesAreNearlyAsSharpInAFrameThatIsReducedAsAsked) {
  const DenseVideo creased(
      {.deformation = Deformation::kCreases, .fill = 0.58, .camera = synth::MakeCamera(1280, 960)},
      {});
  const cv::Mat whole = creased.video.Grey(0);
  const auto tracker = creased.NewTracker();
  const FrameResult from_whole = tracker->Process(synth::ViewOf(whole)).value();
  ASSERT_EQ(from_whole.next_region.value().reduction, 2);
  cv::Mat half;
  cv::resize(whole, half, {}, 0.5, 0.5, cv::INTER_AREA);
  ImageView part = synth::ViewOf(half);
  part.part = ImagePart{.reduction = 2, .whole = {1280, 960}};
  const Points truth = creased.sparse.Truth(0);
  EXPECT_LT(synth::RmsError(tracker->Process(part).value().vertices, truth),
            1.15 * synth::RmsError(from_whole.vertices, truth));
}

TEST(DetailTest, ClothShearsUnlessItIsCalledPaper) {
  const DenseVideo cloth({.deformation = Deformation::kDrape, .seed = 4}, {});
  const auto error_as = [&](MaterialKind kind) {
    return cloth.WorstError(3, 1, {.solve = {.material = {.kind = kind}}});
  };
  const double automatic = error_as(MaterialKind::kAutomatic);
  EXPECT_LT(automatic, 2.5);
  EXPECT_LT(error_as(MaterialKind::kCloth), 5);
  EXPECT_GT(error_as(MaterialKind::kPaper), 1.5 * automatic);
  EXPECT_FALSE(ValidateTrackerOptions(
                   {.solve = {.material = {.stretchable = true, .kind = MaterialKind::kCloth}}})
                   .ok());
}

TEST(DetailTest, ARepeatingPrintDoesNotSlipByATile) {
  // A tile is 59 mm wide. The first of these tempts the detector, and the second the tracker.
  for (const uint64_t seed : {2, 5}) {
    const DenseVideo cloth({.deformation = Deformation::kDrape, .speed = 2, .seed = seed},
                           {.texture = synth::TextureKind::kRepetitive});
    EXPECT_LT(cloth.WorstError(4, 2), 59 / 2) << seed;
  }
}

TEST(DetailTest, FortyMatchesGiveASmoothSurface) {
  const Scene scene({.vertex_count = 1500, .strength = 0.6});
  const FrameResult result = MakeTracker({scene.mesh()}, scene.camera())
                                 ->Process(scene.MatchesAt(0, {.inliers = 40}).As<Correspondence>(),
                                           {.outputs = {.normals = true}})
                                 .value();
  EXPECT_LT(synth::RmsError(result.vertices, scene.Truth(0)), 4);
  for (const auto& [a, b, c] : scene.mesh().faces) {
    ASSERT_LT((result.normals.col(a) - result.normals.col(b)).norm(), 0.06);
  }
}

TEST(DetailTest, ManyPreciseMatchesShowCreases) {
  const Scene scene({.vertex_count = 1500, .deformation = Deformation::kCreases, .seed = 1});
  const auto matches = scene.MatchesAt(20, {.inliers = 1000, .noise_px = 0.2}).As<Correspondence>();
  const auto error_with = [&](const ModelOptions& model) {
    const auto tracker = MakeTracker({.mesh = scene.mesh(), .model = model}, scene.camera());
    return synth::RmsError(tracker->Process(matches).value().vertices, scene.Truth(20));
  };
  const double error = error_with({});
  EXPECT_LT(error, 1.5);
  EXPECT_GT(error_with({.control_count = 49}), 4 * error);
}

// The sheet of `scene` as a grid, with a scanner's noise. Its first four vertices are the corners.
Mesh GridOver(const Scene& scene, int columns, int rows, double noise) {
  const Eigen::Vector3d low = scene.mesh().vertices.rowwise().minCoeff();
  const Eigen::Vector3d size = scene.mesh().vertices.rowwise().maxCoeff() - low;
  synth::Random random(1);
  Mesh grid{Points(3, 4 + columns * rows), {}};
  for (int i = 0; i < columns * rows; ++i) {
    const auto [row, column] = std::div(i, columns);
    grid.vertices.col(4 + i) =
        low + Eigen::Vector3d(size.x() * column / (columns - 1), size.y() * row / (rows - 1),
                              noise * random.Normal());
    if (row == 0 || column == 0) continue;
    grid.faces.push_back({4 + i, 3 + i - columns, 3 + i});
    grid.faces.push_back({4 + i, 4 + i - columns, 3 + i - columns});
  }
  // They are welded to their twins.
  grid.vertices.leftCols(4) =
      grid.vertices(Eigen::all,
                    std::array{4, 3 + columns, 4 + columns * (rows - 1), 3 + columns * rows})
          .eval();
  return grid;
}

TEST(DetailTest, EveryTessellationOfASheetGivesTheSameSurface) {
  const Scene scene({.vertex_count = 1000, .deformation = Deformation::kWave});
  const SurfaceLocator locator(scene.mesh());
  std::vector<double> errors;
  for (const Mesh& mesh : {GridOver(scene, 2, 2, 0), GridOver(scene, 15, 10, 0),
                           GridOver(scene, 400, 2, 0), GridOver(scene, 170, 120, 0.03)}) {
    const auto tracker = MakeTracker({mesh}, scene.camera(), {.tracking = {.independent = true}});
    double& error = errors.emplace_back();
    for (int frame = 0; frame < 100; frame += 20) {
      std::vector<Correspondence> matches =
          scene.MatchesAt(frame, {.inliers = 600, .noise_px = 0.5}).As<Correspondence>();
      for (Correspondence& match : matches) {
        match.point = RestPoint{PositionOf(std::get<SurfacePoint>(match.point), scene.mesh().faces,
                                           scene.mesh().vertices)};
      }
      const Points vertices = tracker->Process(matches).value().vertices;
      ASSERT_EQ(vertices.cols(), mesh.vertices.cols());
      for (int corner = 0; corner < 4; ++corner) {
        const SurfacePoint point =
            locator.Locate(mesh.vertices.col(corner)).value_or(SurfacePoint());
        error += (vertices.col(corner) - PositionOf(point, scene.mesh().faces, scene.Truth(frame)))
                     .norm() /
                 20;
      }
    }
  }
  EXPECT_LT(std::ranges::max(errors), 4);
  EXPECT_LT(std::ranges::max(errors), 1.5 * std::ranges::min(errors));
}

TEST(DetailTest, ACurvedTemplateIsAsGoodAtAnyDensity) {
  std::vector<double> errors;
  for (const int vertex_count : {270, 2000}) {
    errors.push_back(
        RunTrials(MakeTrials({.shape = synth::ShapeKind::kDome, .vertex_count = vertex_count}, 4),
                  2, {})
            .mean_error);
  }
  EXPECT_LT(std::ranges::max(errors), 1.5);
  EXPECT_LT(std::ranges::max(errors), 1.5 * std::ranges::min(errors));
}

TEST(DetailTest, CurlsAloneAlmostNeverFlip) {
  // A thousand trials cannot resolve the rate, which scripts/experiments measures.
  EXPECT_LT(RunTrials(MakeTrials({.deformation = Deformation::kCurl}, 1000), 1, {}).flipped, 0.01);
}

TEST(DetailTest, TrackingIsNoWorseThanSolvingEachFrameAlone) {
  for (const Deformation deformation : {Deformation::kWave, Deformation::kCurl}) {
    const Scene scene({.deformation = deformation, .speed = 3, .seed = 4});
    const auto mean_error = [&](bool independent) {
      const auto tracker =
          MakeTracker({scene.mesh()}, scene.camera(), {.tracking = {.independent = independent}});
      double sum = 0;
      for (int frame = 0; frame < 40; ++frame) {
        const auto matches = scene.MatchesAt(frame).As<Correspondence>();
        sum += synth::RmsError(tracker->Process(matches).value().vertices, scene.Truth(frame));
      }
      return sum / 40;
    };
    EXPECT_LE(mean_error(false), mean_error(true)) << static_cast<int>(deformation);
  }
}

}  // namespace
}  // namespace lamina
