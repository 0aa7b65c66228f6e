#include <absl/strings/str_format.h>

#include <csignal>
#include <opencv2/imgproc.hpp>

#include "lamina/client/cli/test/testing.h"
#include "lamina/client/formats/camera/camera_file.h"
#include "lamina/client/formats/frames/frame_source.h"
#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/mesh/mesh_file.h"
#include "lamina/client/formats/mesh/mesh_writer.h"
#include "lamina/client/formats/text/output_folder.h"
#include "lamina/client/formats/video/testing.h"
#include "lamina/core/synth/video.h"

namespace lamina::cli {
namespace {

using ::testing::Contains;
using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::Not;
using ::testing::SizeIs;

class ReconstructTest : public CommandTest {
 protected:
  cv::Mat SceneFrame(int frame) const {
    const std::string name = "scene/frames/" + formats::FrameFileName(frame, ".jpg");
    return Must(formats::PixelsOf(Must(formats::ReadImage(Here(name)))));
  }
};

TEST_F(ReconstructTest, ASeparateServerGivesWhatTheEmbeddedOneDoes) {
  const Outcome embedded = Reconstruct("--matches scene/matches.csv --independent --out a");
  ASSERT_THAT(embedded, Succeeds());
  EXPECT_THAT(embedded.out, HasSubstr("in 8 of 8 frames"));
  EXPECT_EQ(embedded.err, "");
  EXPECT_LT(ScoreOf("a").rmse, kTolerance);
  EXPECT_THAT(Read("a/frames.csv"),
              ::testing::StartsWith("frame,status,inliers,reprojection_px,server_ms,"));
  EXPECT_THAT(Column("a/frames.csv", "status"), Each("detected"));

  const std::string address = testing::Loopback(testing::FreePort());
  Write("token", "0123456789abcdef0123456789abcdef\n");
  testing::Process server({LAMINA_SERVER_PROGRAM, "--listen", address, "--metrics-listen",
                           testing::Loopback(0), "--token-file", Here("token")});
  const std::string remote = "--connect-timeout 60 --server " + address;
  ASSERT_THAT(
      Reconstruct(remote + " --token-file token --matches scene/matches.csv --independent --out b"),
      Succeeds());
  EXPECT_EQ(Read("b/000007.obj"), Read("a/000007.obj"));
  ASSERT_THAT(Reconstruct(remote + " --token-file token --frames scene/frames --out c"),
              Succeeds());
  EXPECT_LT(ScoreOf("c").rmse, kTolerance);

  EXPECT_THAT(Reconstruct(remote + " --frames scene/frames --out b"), FailsWith(1, "token"));
  EXPECT_EQ(ScoreOf("b").found, kFrames) << "a refused run must keep the last one's results";
}

TEST_F(ReconstructTest, WritesEveryOutputAndARerunLeavesNoneOfThem) {
  Write("out/notes.txt", "mine");
  ASSERT_THAT(
      Reconstruct("--frames scene/frames --max-frames 3 --ply --glb --uncertainty --visibility "
                  "--overlay --out out"),
      Succeeds());
  const formats::MeshFile rest = Must(formats::ReadMesh(Here("scene/template.obj")));
  const formats::MeshFile obj = Must(formats::ReadMesh(Here("out/000002.obj")));
  const formats::MeshFile ply = Must(formats::ReadMesh(Here("out/000002.ply")));
  EXPECT_EQ(obj.mesh.faces, rest.mesh.faces);
  EXPECT_EQ(obj.corner_uvs, rest.corner_uvs);
  EXPECT_TRUE(ply.mesh.vertices.isApprox(obj.mesh.vertices, 1e-6));
  EXPECT_EQ(Must(formats::ReadFile(obj.textures.at(0).path)), Read("scene/texture.png"));
  EXPECT_THAT(Read("out/000002.ply"), HasSubstr("property float uncertainty"));
  EXPECT_THAT(Column("out/uncertainty.csv", "uncertainty"), SizeIs(3 * rest.mesh.vertices.cols()));
  EXPECT_THAT(Column("out/visibility.csv", "visibility"), SizeIs(3 * rest.mesh.vertices.cols()));
  EXPECT_THAT(NamesIn(Here("out")), Contains("surface.glb"));
  EXPECT_THAT(NamesIn(Here("out/overlay")), SizeIs(3));

  ASSERT_THAT(Reconstruct("--matches scene/matches.csv --max-frames 2 --overlay video --out out"),
              Succeeds());
  EXPECT_THAT(
      NamesIn(Here("out")),
      ElementsAre(".lamina-reconstruct", "000000.obj", "000001.obj", "camera.yaml", "frames.csv",
                  "notes.txt", "overlay.mp4", "surface.json", "surface.mtl", "surface.png"));
  EXPECT_FALSE(formats::IsFolder(Here("out/overlay")));
  EXPECT_EQ(formats::AllFrames(*Must(formats::OpenFrames({Here("out/overlay.mp4")}))).size(), 2);
}

TEST_F(ReconstructTest, ACoveredPartIsToldAsGuessed) {
  cv::Mat covered = SceneFrame(0);
  covered.colRange(covered.cols / 2, covered.cols) = cv::Scalar::all(90);
  ASSERT_TRUE(formats::WriteImage(Here("covered.png"), covered).ok());
  const Outcome outcome = Reconstruct("--frames covered.png --ply --visibility --out out");
  ASSERT_THAT(outcome, Succeeds());
  EXPECT_THAT(outcome.out, HasSubstr("% of the surface was seen"));
  EXPECT_THAT(outcome.err, HasSubstr("warning: much of the shape is guessed"));
  EXPECT_NEAR(std::stod(Column("out/frames.csv", "seen_share").at(0)), 0.45, 0.25);

  const std::vector<std::string> names = Column("out/visibility.csv", "visibility");
  EXPECT_THAT(names, ::testing::IsSupersetOf({"seen", "guessed"}));
  const std::string ply = Read("out/000000.ply");
  ASSERT_THAT(ply, HasSubstr("property float z\nproperty uchar visibility\n"));
  const std::string end = "end_header\n";
  const std::string body = ply.substr(ply.find(end) + end.size());
  const std::map<std::string, int> numbers = {{"seen", 1}, {"hidden", 2}, {"guessed", 3}};
  for (size_t i = 0; i < names.size(); ++i) EXPECT_EQ(body.at(13 * i + 12), numbers.at(names[i]));

  ASSERT_THAT(Reconstruct("--frames covered.png --ply --overlay --out out"), Succeeds());
  EXPECT_THAT(Read("out/000000.ply"), Not(HasSubstr("visibility")));
}

TEST_F(ReconstructTest, ABadFrameGetsItsRowAndTheRunGoesOn) {
  const std::string jpeg = Read("scene/frames/000001.jpg");
  Write("in/=1.jpg", "");
  Write("in/=2.jpg", jpeg);
  Write("in/=3.jpg", jpeg.substr(0, jpeg.size() / 2));
  Write("in/=10.png", Must(formats::EncodeImage(cv::Mat::zeros(480, 640, CV_16UC1), ".png")));
  Write("in/=11.png", Must(formats::EncodeImage(cv::Mat::zeros(48, 60, CV_8UC1), ".png")));
  const Outcome outcome = Reconstruct("--frames in --out out");
  ASSERT_THAT(outcome, Succeeds());
  EXPECT_THAT(outcome.err, HasSubstr("warning: frame 2 (=3.jpg)"));
  EXPECT_THAT(Column("out/frames.csv", "status"),
              ElementsAre("invalid", "detected", "invalid", "not_found", "invalid"));
  EXPECT_EQ(Column("out/frames.csv", "source").at(1), "'=2.jpg");
  EXPECT_THAT(Column("out/frames.csv", "seen_share"), ElementsAre("", Not(""), "", "", ""));
  EXPECT_THAT(Column("out/frames.csv", "depth_unknown"), ElementsAre("", "0", "", "", ""));
  EXPECT_THAT(NamesIn(Here("out")), Not(Contains("000003.obj")));
}

TEST_F(ReconstructTest, ReadsAVideoOfAnotherSizeThanTheCalibration) {
  formats::Ffmpeg(
      Here(""), "-r 20 -i scene/frames/%06d.jpg -frames:v 3 -s 960x720 -c:v mjpeg -q:v 2 clip.avi");
  const Outcome outcome = Reconstruct("--frames clip.avi --out out");
  ASSERT_THAT(outcome, Succeeds());
  EXPECT_THAT(outcome.err, HasSubstr("rescaled the calibration from 640x480 to 960x720"));
  EXPECT_THAT(Column("out/frames.csv", "timestamp_s"),
              ElementsAre("0.000000", "0.050000", "0.100000"));
  EXPECT_EQ(ScoreOf("out").found, 3);
  EXPECT_LT(ScoreOf("out").rmse, kTolerance);
}

TEST_F(ReconstructTest, TakesTheAuthorsFilesAndAPhotoFromAnotherCamera) {
  const synth::Video other(synth::Scene({.camera = synth::MakeCamera(800, 450), .seed = 3}),
                           {.texture_width = 640});
  const synth::Scene& scene = other.scene();
  std::ostringstream points, triangles, pose;
  points << scene.mesh().vertices.transpose();
  for (const Face& face : scene.mesh().faces)
    triangles << face[0] << " " << face[1] << " " << face[2] << "\n";
  pose << scene.camera_from_rest().matrix().topRows<3>();
  Write("mesh.pts", points.str());
  Write("mesh.tri", triangles.str());
  Write("cam.ext", pose.str());
  Write("cam.intr", "528 0 319.5\n0 528 239.5\n0 0 1\n");
  Write("other.yaml", formats::FormatCamera(scene.camera()));
  ASSERT_TRUE(formats::WriteImage(Here("photo.png"), other.ReferencePhoto()).ok());

  const std::string common =
      "reconstruct --mesh mesh.pts --camera cam.intr --frames scene/frames --max-frames 2 --out "
      "out "
      "--reference photo.png --reference-camera other.yaml";
  EXPECT_THAT(Lamina(common), FailsWith(1, "--pose must take the mesh into that camera's frame"));
  ASSERT_THAT(Lamina(common + " --pose cam.ext"), Succeeds());
  EXPECT_LT(ScoreOf("out").rmse, kTolerance);
}

TEST_F(ReconstructTest, AFocalLengthIsRescaledForALargerReferencePhoto) {
  cv::Mat photo;
  cv::resize(SceneFrame(0), photo, {1280, 960});
  ASSERT_TRUE(formats::WriteImage(Here("photo.jpg"), photo).ok());
  ASSERT_THAT(Lamina("reconstruct --mesh scene/result/000000.obj --reference photo.jpg --focal 528 "
                     "--frames scene/frames --max-frames 2 --out out"),
              Succeeds());
  EXPECT_LT(ScoreOf("out").rmse, kTolerance);
}

TEST_F(ReconstructTest, KeepsTheVerticesOfAnUntidyMesh) {
  formats::MeshFile file = Must(formats::ReadMesh(Here("scene/template.obj")));
  const auto count = static_cast<int>(file.mesh.vertices.cols());
  Points& vertices = file.mesh.vertices;
  vertices.conservativeResize(3, count + 2);
  vertices.col(count) << 500, 500, 500;
  vertices.col(count + 1) = vertices.col(file.mesh.faces[40][0]);
  const int twin = std::exchange(file.mesh.faces[40][0], count + 1);
  file.mesh.faces.push_back({0, 1, 1});
  Write("mesh.ply", formats::FormatPly(vertices, file.mesh.faces, {Eigen::Matrix2Xd()}));

  ASSERT_THAT(Lamina("reconstruct --mesh mesh.ply --focal 528 --image-size 640x480 "
                     "--matches scene/matches.csv --out out"),
              Succeeds());
  const Points result = Must(formats::ReadMesh(Here("out/000000.obj"))).mesh.vertices;
  ASSERT_EQ(result.cols(), count + 2);
  EXPECT_EQ(result.col(count + 1), result.col(twin));
  EXPECT_LT(ScoreOf("out").rmse, kTolerance);
}

TEST_F(ReconstructTest, AMeshTooCoarseToShowABendGetsANote) {
  ASSERT_THAT(Lamina("template scene/texture.png --width 297 --vertices 12 --out t"), Succeeds());
  const std::string note = "note: the surface is solved in full, but the output has only";
  const Outcome outcome = Lamina(
      "reconstruct --mesh t/template.obj --focal 528 --frames scene/frames --max-frames 1 --out "
      "out");
  ASSERT_THAT(outcome, Succeeds());
  EXPECT_THAT(outcome.out, HasSubstr("in 1 of 1 frames"));
  EXPECT_THAT(outcome.err, HasSubstr(note));
  EXPECT_THAT(Lamina("inspect --mesh t/template.obj").err, HasSubstr(note));
  EXPECT_THAT(Lamina("inspect --mesh t/template.obj --control-placement all").err,
              Not(HasSubstr(note)));
  EXPECT_THAT(Lamina("inspect --mesh scene/template.obj").err, Not(HasSubstr(note)));
}

TEST_F(ReconstructTest, AnObstacleFlagReachesTheSolver) {
  const Points free = Must(formats::ReadMesh(Here("scene/result/000000.obj"))).mesh.vertices;
  const double wall = free.row(2).maxCoeff() - 10;
  ASSERT_THAT(
      Reconstruct(absl::StrFormat(
          "--matches scene/matches.csv --max-frames 1 --plane 0,0,%f,0,0,-1 --out out", wall)),
      Succeeds());
  const Points held = Must(formats::ReadMesh(Here("out/000000.obj"))).mesh.vertices;
  EXPECT_LT(held.row(2).maxCoeff(), wall + 0.1);
  EXPECT_THAT(Column("out/frames.csv", "contact_vertices"), ElementsAre(Not("")));
}

TEST_F(ReconstructTest, AMaterialFlagReachesTheSolver) {
  const std::string run = "--matches scene/matches.csv --max-frames 1 --material ";
  ASSERT_THAT(Reconstruct(run + "paper --out paper"), Succeeds());
  ASSERT_THAT(Reconstruct(run + "cloth --out cloth"), Succeeds());
  EXPECT_LT(ScoreOf("paper").rmse, kTolerance);
  EXPECT_TRUE(Read("paper/000000.obj") != Read("cloth/000000.obj"));
  EXPECT_THAT(Reconstruct(run + "silk --out out"), FailsWith(2, "one of automatic, paper, cloth"));
  EXPECT_THAT(Reconstruct(run + "cloth --stretch 1 --out out"),
              FailsWith(2, "--material: solve.material.kind is cloth, but must be automatic"));
}

TEST_F(ReconstructTest, AnInterruptedRunLeavesWholeFiles) {
  // The run would go on through a million frames without matches.
  Write("long.csv", Read("scene/matches.csv") + "999999,0,0,0,0,0\n");
  const auto run = Start(std::string("reconstruct --matches long.csv --glb --out out") + kSurface);
  ASSERT_TRUE(testing::Eventually([&] { return formats::IsFile(Here("out/000007.obj")); }));
  run->Signal(SIGTERM);
  EXPECT_EQ(run->Wait(), 128 + SIGTERM);
  EXPECT_EQ(ScoreOf("out").found, kFrames);
  EXPECT_THAT(Read("out/frames.csv"), ::testing::EndsWith("\n"));
  EXPECT_THAT(NamesIn(Here("out")), Contains("surface.glb"));
  EXPECT_THAT(NamesIn(Here("out")), Not(Contains(HasSubstr("partial"))));
}

TEST_F(ReconstructTest, AMistakeIsNamedAndWritesNothing) {
  const std::string matches = "--matches scene/matches.csv --out out ";
  EXPECT_THAT(Reconstruct("--out out"), FailsWith(2, "one of --matches and --frames"));
  EXPECT_THAT(Reconstruct(matches + "--smoothing 3"),
              FailsWith(2, "--smoothing: tracking.smoothing is 3, but must be from 0 to 1"));
  EXPECT_THAT(Reconstruct(matches + "--sphere 1,2,3"), FailsWith(2, "takes 4 numbers"));
  EXPECT_THAT(Reconstruct(matches + "--texture gone.png"), FailsWith(1, "gone.png: No such file"));
  EXPECT_THAT(Reconstruct(matches + "--image-size 640x360"), FailsWith(1, "another aspect"));
  const std::string nobody = testing::Loopback(testing::FreePort());
  EXPECT_THAT(Reconstruct(matches + "--connect-timeout 0.1 --server " + nobody),
              FailsWith(1, nobody));
  EXPECT_FALSE(formats::IsFolder(Here("out")));
}

}  // namespace
}  // namespace lamina::cli
