// The outputs of `reconstruct` that are made from the frames' pixels, and those that a player
// needs.
#include <nlohmann/json.hpp>
#include <opencv2/imgproc.hpp>

#include "lamina/client/cli/mesh/measures.h"
#include "lamina/client/cli/picture/replacer.h"
#include "lamina/client/cli/test/testing.h"
#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/mesh/mesh_file.h"
#include "lamina/client/formats/video/testing.h"

namespace lamina::cli {
namespace {

class ReplaceTest : public CommandTest {
 protected:
  cv::Mat Picture(const std::string& name) const { return Must(ReadPictureWithAlpha(Here(name))); }

  // As a player shows them.
  std::vector<cv::Mat> Played(const std::string& video, cv::Size size = {640, 480}) const {
    formats::Ffmpeg(Here(""), "-i " + video +
                                  " -vsync passthrough -sws_flags accurate_rnd+full_chroma_int -f "
                                  "rawvideo -pix_fmt bgr24 pixels");
    std::string bytes = Read("pixels");
    std::vector<cv::Mat> frames;
    for (size_t at = 0; at + 3 * size.area() <= bytes.size(); at += 3 * size.area()) {
      frames.push_back(cv::Mat(size, CV_8UC3, &bytes[at]).clone());
    }
    return frames;
  }

  // The demo's print has coloured detail of single pixels, which neither a JPEG nor a video keeps.
  static cv::Mat Softened(const cv::Mat& image, double pixels = 1) {
    cv::Mat soft;
    cv::GaussianBlur(image, soft, {}, pixels);
    return soft;
  }

  // The mean difference in a part of the frames that the surface fills.
  static double OnSheet(const cv::Mat& a, const cv::Mat& b) {
    const cv::Rect middle(240, 180, 160, 120);
    return cv::norm(a(middle), b(middle), cv::NORM_L1) / (3 * middle.area());
  }
};

TEST_F(ReplaceTest, TheTextureItselfGivesBackTheFramesAndAnotherDoesNot) {
  // The flat faces of the demo's own mesh are half a pixel from its bends.
  ASSERT_THAT(Lamina("template scene/texture.png --width 297 --vertices 600 --out t"), Succeeds());
  const std::string run =
      "reconstruct --mesh t/template.obj --focal 528 --frames scene/frames --max-frames 3 --out "
      "out --replace ";
  const Outcome outcome = Lamina(run + "scene/texture.png --unwarp");
  ASSERT_THAT(outcome, Succeeds());
  EXPECT_EQ(outcome.err, "");
  EXPECT_THAT(outcome.out, HasSubstr("replaced.mp4 has the picture in 3 of 3 frames.\n"));
  const std::vector<cv::Mat> same = Played("out/replaced.mp4");
  ASSERT_EQ(same.size(), 3);
  for (int i = 0; i < 3; ++i) {
    const cv::Mat filmed = Picture(absl::StrCat("scene/frames/00000", i, ".jpg"));
    EXPECT_LT(OnSheet(same[i], filmed), 10);
    EXPECT_LT(OnSheet(Softened(same[i]), Softened(filmed)), 5);
    EXPECT_GT(cv::PSNR(Softened(same[i]), Softened(filmed)), 34);
  }

  const cv::Mat texture = Picture("scene/texture.png");
  cv::Mat flat, shown;
  cv::cvtColor(Picture("out/unwarped/000002.png"), flat, cv::COLOR_BGRA2BGR);
  cv::extractChannel(Picture("out/unwarped/000002.png"), shown, 3);
  ASSERT_EQ(flat.size(), texture.size());
  EXPECT_GT(cv::mean(shown)[0], 0.97 * 255);
  const double shading = cv::mean(flat, shown)[1] / cv::mean(texture, shown)[1];
  // The frame has half the texture's resolution.
  const cv::Rect inside(10, 10, flat.cols - 20, flat.rows - 20);
  EXPECT_LT(
      cv::norm(Softened(flat, 2)(inside), shading * Softened(texture, 2)(inside), cv::NORM_L1) /
          (3 * inside.area()),
      8);

  ASSERT_TRUE(formats::WriteImage(Here("negative.png"), ~texture).ok());
  ASSERT_THAT(Lamina(run + "negative.png"), Succeeds());
  EXPECT_GT(OnSheet(Played("out/replaced.mp4").at(2), same[2]), 50);
  EXPECT_FALSE(formats::IsFolder(Here("out/unwarped")));
}

TEST_F(ReplaceTest, KeepsAVideosSizeTimesAndSound) {
  formats::Ffmpeg(Here(""),
                  "-i scene/frames/%06d.jpg -f lavfi -i sine=d=1 -vf "
                  "'trim=end_frame=5,scale=481:361,setpts=N*(N+1)' "
                  "-vsync vfr -c:v mjpeg -q:v 2 -c:a aac clip.mov");
  const Outcome outcome =
      Reconstruct("--frames clip.mov --start 1f --end 4f --replace scene/texture.png --out out");
  ASSERT_THAT(outcome, Succeeds());
  EXPECT_THAT(outcome.err, HasSubstr("odd size of 481x361"));
  formats::Shell(Here(""),
                 "ffprobe -v error -of csv -show_entries "
                 "stream=codec_name,width,height:packet=codec_type,pts_time out/replaced.mp4 | "
                 "grep -v packet,audio >probe");
  EXPECT_THAT(Read("probe"),
              HasSubstr("video,0.000000\npacket,video,0.160000\npacket,video,0.400000\n"));
  EXPECT_THAT(Read("probe"), HasSubstr("stream,h264,481,361\nstream,aac"));
}

TEST_F(ReplaceTest, AFrameWithoutAMeshKeepsItsPlace) {
  Write("in/0.jpg", Read("scene/frames/000000.jpg"));
  Write("in/1.jpg", "damaged");
  const cv::Mat empty(480, 640, CV_8UC3, cv::Scalar(200, 120, 40));
  ASSERT_TRUE(formats::WriteImage(Here("in/2.png"), empty).ok());
  const Outcome outcome = Reconstruct("--frames in --replace scene/texture.png --unwarp --out out");
  ASSERT_THAT(outcome, Succeeds());
  EXPECT_THAT(outcome.out,
              HasSubstr("in 1 of 3 frames; 1 without a mesh stay as filmed; 1 invalid"));
  const std::vector<cv::Mat> frames = Played("out/replaced.mp4");
  ASSERT_EQ(frames.size(), 3);
  EXPECT_LT(OnSheet(frames[1], frames[0]), 2);
  EXPECT_LT(OnSheet(frames[2], empty), 2);
  EXPECT_THAT(NamesIn(Here("out/unwarped")), ::testing::ElementsAre("000000.png"));
  EXPECT_THAT(Column("out/frames.csv", "mirrored"), ::testing::ElementsAre("0", "", "0"));
}

TEST_F(ReplaceTest, AMistakeDeletesNothing) {
  Write("out/.lamina-reconstruct", "######.obj\n");
  Write("out/000000.obj", "old");
  Write("cut.png", Read("scene/texture.png").substr(0, 999));
  const std::string frames = "--frames scene/frames --out out ";
  const std::string matches = "--matches scene/matches.csv --out out ";
  EXPECT_THAT(Reconstruct(frames + "--replace gone.png"), FailsWith(1, "gone.png: No such file"));
  EXPECT_THAT(Reconstruct(frames + "--replace cut.png"), FailsWith(1, "cut.png: "));
  EXPECT_THAT(Reconstruct(frames + "--strain"), FailsWith(2, "--ply"));
  EXPECT_THAT(Reconstruct(matches + "--replace scene/texture.png"),
              FailsWith(2, "--replace needs --frames"));
  EXPECT_THAT(Reconstruct(matches + "--unwarp"), FailsWith(2, "--unwarp needs --frames"));
  EXPECT_EQ(Read("out/000000.obj"), "old");
}

TEST_F(ReplaceTest, WritesTheRestShapeStrainAndCurvature) {
  const std::string run =
      "--matches scene/matches.csv --max-frames 1 --ply --strain --curvature --readout 0.02 --out ";
  ASSERT_THAT(Reconstruct(run + "out"), Succeeds());
  const Mesh rest = Must(formats::ReadMesh(Here("scene/template.obj"))).mesh;
  const auto json = nlohmann::json::parse(Read("out/surface.json"));
  EXPECT_EQ(json.at("metres_per_unit"), 0.001);
  EXPECT_THAT(json.at("rest_vertices").get<std::vector<double>>(),
              ::testing::ElementsAreArray(rest.vertices.data(), rest.vertices.size()));
  EXPECT_THAT(Column("out/frames.csv", "readout_y_s"), ::testing::ElementsAre("0.020000"));

  const Points vertices = Must(formats::ReadMesh(Here("out/000000.ply"))).mesh.vertices;
  const std::string ply = Read("out/000000.ply");
  ASSERT_THAT(ply, HasSubstr("float z\nproperty float strain\nproperty float curvature\nelement"));
  const std::string end = "end_header\n";
  Eigen::MatrixXf rows(5, vertices.cols());
  std::memcpy(rows.data(), &ply[ply.find(end) + end.size()], sizeof(float) * rows.size());
  EXPECT_THAT(SurfaceMeasures(rest).Strain(vertices),
              ::testing::ElementsAreArray(rows.row(3).begin(), rows.row(3).end()));
  EXPECT_THAT(SurfaceMeasures(rest).Curvature(vertices),
              ::testing::ElementsAreArray(rows.row(4).begin(), rows.row(4).end()));

  Write("own/surface.json", "mine");
  const Outcome outcome = Reconstruct(run + "own");
  ASSERT_THAT(outcome, Succeeds());
  EXPECT_THAT(outcome.err, HasSubstr("surface.json is not from an earlier run"));
  EXPECT_EQ(Read("own/surface.json"), "mine");
  EXPECT_THAT(Read("own/.lamina-reconstruct"), ::testing::Not(HasSubstr("surface.json")));
}

}  // namespace
}  // namespace lamina::cli
