#include <nlohmann/json.hpp>
#include <opencv2/imgproc.hpp>
#include <regex>

#include "lamina/client/cli/test/testing.h"
#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/mesh/mesh_file.h"
#include "lamina/core/synth/texture.h"

namespace lamina::cli {
namespace {

using ::testing::ContainsRegex;

double NumberAfter(const std::string& words, const std::string& text) {
  return std::stod(text.substr(text.find(words) + words.size()));
}

TEST_F(CommandTest, HelpAndVersionGoToStandardOutputAndMistakesToStandardError) {
  const Outcome version = Lamina("--version");
  EXPECT_THAT(version, Succeeds());
  EXPECT_THAT(version.out, ::testing::MatchesRegex("lamina [0-9]+\\.[0-9]+\\.[0-9]+\n"));
  EXPECT_THAT(Lamina("--version >/dev/full"), FailsWith(1, "standard output"));
  for (const char* mistake : {"", "frobnicate", "demo --frames 0"}) {
    const Outcome outcome = Lamina(mistake);
    EXPECT_THAT(outcome, FailsWith(2, "--help`"));
    EXPECT_EQ(outcome.out, "");
  }
}

TEST_F(CommandTest, EveryFlagIsInTheManual) {
  const std::string manual = testing::ReadText(LAMINA_SOURCE_DIR "/docs/cli.md");
  const std::regex flag("\n  (?:-[a-z],)?(--[a-z0-9-]+)");
  for (const std::string name :
       {"demo", "template", "inspect", "reconstruct", "evaluate", "loadtest"}) {
    const Outcome help = Lamina(name + " --help");
    ASSERT_THAT(help, Succeeds());
    int count = 0;
    for (std::sregex_iterator match(help.out.begin(), help.out.end(), flag), end; match != end;
         ++match) {
      EXPECT_TRUE(std::regex_search(manual, std::regex("`" + match->str(1) + "[ `]")))
          << match->str(1);
      ++count;
    }
    EXPECT_GT(count, 4) << name;
  }
}

TEST_F(CommandTest, TheDemoReportsTheErrorOfItsResult) {
  ASSERT_THAT(DemoOutcome(), Succeeds());
  const Score score = ScoreOf("scene/result");
  EXPECT_EQ(score.found, kFrames);
  EXPECT_LT(score.rmse, kTolerance);
  EXPECT_NEAR(NumberAfter("error", DemoOutcome().out), score.rmse, 0.006);
  EXPECT_EQ(Must(formats::PixelsOf(Must(formats::ReadImage(Here("scene/demo.png"))))).size(),
            cv::Size(1300, 576));
}

TEST_F(CommandTest, TheDemosOfFoldsAndClothFindTheirSurface) {
  for (const std::string scene : {"folds", "cloth"}) {
    SCOPED_TRACE(scene);
    const Outcome outcome = Lamina("demo " + scene + " --frames 3");
    ASSERT_THAT(outcome, Succeeds());
    const std::string folder = Here("lamina-demo/" + scene);
    const Score score = Must(ScoreFolder(folder + "/result", folder + "/truth.csv"));
    EXPECT_EQ(score.found, 3);
    EXPECT_LT(score.rmse, 4 * kTolerance);
    EXPECT_NEAR(NumberAfter("error", outcome.out), score.rmse, 0.006);
    EXPECT_NE(Read("lamina-demo/" + scene + "/frames/000000.jpg"), Read("scene/frames/000000.jpg"));
  }
}

TEST_F(CommandTest, TheBallMeetsThePapersAccuracyAndStaysOutOfTheBat) {
  const Outcome outcome = Lamina("demo ball");
  ASSERT_THAT(outcome, Succeeds());
  const Score score =
      Must(ScoreFolder(Here("lamina-demo/ball/result"), Here("lamina-demo/ball/truth.csv")));
  EXPECT_EQ(score.found, score.frames.size());
  EXPECT_LE(score.median, 0.01 * 73.52);
  EXPECT_LE(NumberAfter("penetration", outcome.out), 0.1);
  EXPECT_GT(NumberAfter("contact  in", outcome.out), 0);
}

TEST_F(CommandTest, EvaluateGivesKnownErrors) {
  const std::string face = "f 1 2 3\n";
  Write("out/000000.obj", "v 0 0 10\nv 2 0 10\nv 0 2 10\n" + face);
  Write("out/000001.obj", "v 0 0 20\nv 0 0 20\nv 0 0 20\n" + face);
  Write("out/000009.obj", "v 0 0 10\nv 2 0 10\nv 0 2 10\n" + face);
  Write("truth/shape_0.obj", "v 0 3 14\nv 2 3 14\nv 0 5 14\n" + face);
  Write("truth/shape_1.obj", "v 0 0 21\nv 0 0 21\nv 0 0 21\n" + face);
  Write("truth/shape_2.obj", "v 0 0 21\nv 0 0 21\nv 0 0 21\n" + face);
  const Outcome outcome = Lamina("evaluate out --truth truth --json - --csv rows.csv");
  ASSERT_THAT(outcome, Succeeds());
  const nlohmann::json summary = nlohmann::json::parse(outcome.out);
  EXPECT_EQ(summary["rmse"], 3);
  EXPECT_EQ(summary["worst_rmse"], 5);
  EXPECT_EQ(summary["without_truth"], 1);
  EXPECT_NEAR(summary["found"], 2.0 / 3, 1e-5);
  EXPECT_THAT(Read("rows.csv"), HasSubstr("\n1,1,1,0,1,1\n2,0,,,,\n"));

  Write("truth.csv", "frame,facet,b0,b1,b2,x,y,z\n0,0,0,0.5,0.5,1,1,12\n");
  EXPECT_THAT(Lamina("evaluate out --truth truth.csv --max-rmse 1.5"),
              FailsWith(1, "the rmse is 2,"));
}

TEST_F(CommandTest, LoadtestReportsOnOwnAndGeneratedInput) {
  for (const std::string& input :
       {kSurface + std::string("--matches scene/matches.csv"), std::string("--generate matches")}) {
    ASSERT_THAT(
        Lamina("loadtest --streams 2 --fps 20 --seconds 0.5 --warmup 0 --json r.json " + input),
        Succeeds());
    const nlohmann::json report = nlohmann::json::parse(Read("r.json"));
    EXPECT_EQ(report["sent"], 20);
    EXPECT_EQ(report["errors"], 0);
    EXPECT_GT(report["latency_ms"]["p99"], 0);
  }
}

TEST_F(CommandTest, ATemplateFromThePrintedPictureTracksItsVideo) {
  const Points rest = Must(formats::ReadMesh(Here("scene/template.obj"))).mesh.vertices;
  const double width = rest.row(0).maxCoeff() - rest.row(0).minCoeff();
  const Outcome made = Lamina(absl::StrCat("template scene/texture.png --out t --width ", width));
  ASSERT_THAT(made, Succeeds());
  EXPECT_EQ(made.err, "");
  ASSERT_THAT(Lamina("reconstruct --mesh t/template.obj --focal 528 --frames scene/frames "
                     "--max-frames 1 --out out"),
              Succeeds());
  // The meshes differ, but share their first corner and their middle.
  const Points found = Must(formats::ReadMesh(Here("out/000000.obj"))).mesh.vertices;
  const Points known = Must(formats::ReadMesh(Here("scene/result/000000.obj"))).mesh.vertices;
  EXPECT_LT((found.col(0) - known.col(0)).norm(), 3 * kTolerance);
  EXPECT_LT((found.rowwise().mean() - known.rowwise().mean()).norm(), kTolerance);
}

TEST_F(CommandTest, ATemplateFromAPhotoIsRectified) {
  // A camera with a focal length of 500 sees a 200 x 100 picture turned by 30 degrees.
  const cv::Mat picture = synth::MakeTexture(synth::TextureKind::kRich, {200, 100}, 1);
  const cv::Matx33d homography = cv::Matx33d(500, 0, 319.5, 0, 500, 239.5, 0, 0, 1) *
                                 cv::Matx33d(0.866, 0, -90, 0, 1, -50, 0.5, 0, 220);
  cv::Mat photo;
  cv::warpPerspective(picture, photo, homography, {640, 480});
  ASSERT_TRUE(formats::WriteImage(Here("photo.png"), photo).ok());
  std::string corners;
  for (const cv::Vec3d& corner :
       {cv::Vec3d(-0.5, -0.5, 1), {199.5, -0.5, 1}, {199.5, 99.5, 1}, {-0.5, 99.5, 1}}) {
    const cv::Vec3d pixel = homography * corner;
    absl::StrAppend(&corners, corners.empty() ? "" : ",", pixel[0] / pixel[2], ",",
                    pixel[1] / pixel[2]);
  }
  const std::string command = "template photo.png --width 30 --out t --corners ";
  ASSERT_THAT(Lamina(command + corners + " --focal 500"), Succeeds());
  const formats::MeshFile file = Must(formats::ReadMesh(Here("t/template.obj")));
  EXPECT_NEAR(file.mesh.vertices.row(1).maxCoeff(), 15, 0.01);
  cv::Mat texture = Must(formats::PixelsOf(Must(formats::ReadImage(file.textures.at(0).path))));
  cv::resize(texture, texture, picture.size());
  EXPECT_LT(cv::norm(texture, picture, cv::NORM_L1) / picture.total() / 3, 10);
  EXPECT_THAT(Lamina(command + "9,9,9,99,99,99,99,9 --height 15"), FailsWith(2, "clockwise"));
}

TEST_F(CommandTest, ATemplateFollowsAMaskAndInspectFindsItsBlankPart) {
  cv::Mat picture(400, 600, CV_8UC3, cv::Scalar::all(230));
  synth::MakeTexture(synth::TextureKind::kRich, {200, 400}, 1).copyTo(picture.colRange(0, 200));
  cv::Mat mask = cv::Mat::zeros(200, 300, CV_8UC1);
  cv::ellipse(mask, {150, 100}, {140, 90}, 0, 0, 360, 1, cv::FILLED);
  mask(cv::Rect(120, 80, 60, 40)) = 0;
  mask.at<uint8_t>(1, 1) = 1;
  ASSERT_TRUE(formats::WriteImage(Here("p.png"), picture).ok());
  ASSERT_TRUE(formats::WriteImage(Here("m.png"), mask).ok());
  ASSERT_THAT(Lamina("template p.png --mask m.png --width 300 --vertices 200 --out t"), Succeeds());
  const Mesh mesh = Must(formats::ReadMesh(Here("t/template.obj"))).mesh;
  EXPECT_NEAR(SurfaceArea(mesh) / cv::countNonZero(mask), 1, 0.02);
  EXPECT_NEAR(mesh.vertices.cols(), 200, 30);
  // Euler's formula for one piece with one hole.
  EXPECT_EQ(mesh.vertices.cols() + mesh.faces.size(), FindEdges(mesh.faces).size());

  const Outcome outcome = Lamina("inspect --mesh t/template.obj --control-count 30");
  ASSERT_THAT(outcome, Succeeds());
  EXPECT_THAT(outcome.out, ContainsRegex("in 1 piece.*planar, 30 control vertices"));
  EXPECT_THAT(outcome.err, ContainsRegex("too little texture: only [23][0-9]%"));
  EXPECT_TRUE(formats::ReadImage(Here("inspect.png")).ok());
}

}  // namespace
}  // namespace lamina::cli
