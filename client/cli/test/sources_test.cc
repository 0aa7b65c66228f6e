// Videos, cameras and lists of images as the command's frames, and Ctrl-C whatever they do.
#include <csignal>

#include "lamina/client/cli/test/testing.h"
#include "lamina/client/formats/video/testing.h"

namespace lamina::cli {
namespace {

using ::testing::ElementsAre;
using ::testing::Not;

class SourcesTest : public CommandTest {
 protected:
  void Encode(const std::string& arguments) const {
    formats::Ffmpeg(Here(""), "-i scene/frames/%06d.jpg -frames:v 4 " + arguments);
  }

  // An HTTP camera that shows the scene's first frame 20 times, and then stalls.
  formats::LoopbackServer StallingCamera() const {
    return formats::LoopbackServer([jpeg = Read("scene/frames/000000.jpg")](formats::Peer& peer) {
      if (peer.number() == 0) formats::SendMotionJpeg(peer, jpeg, 20);
      peer.WaitForClose();
    });
  }
};

TEST_F(SourcesTest, AnAnamorphicVideoFitsACalibrationOfEitherShape) {
  Encode("-vf scale=480:480,setsar=4/3 -crf 10 clip.mp4");
  const Outcome shown = Reconstruct("--frames clip.mp4 --out shown");
  ASSERT_THAT(shown, Succeeds());
  EXPECT_THAT(shown.err, HasSubstr("its width of 480 is stretched to 640"));
  EXPECT_LT(ScoreOf("shown").rmse, kTolerance);

  Write("stored.txt", "396 0 239.5\n0 528 239.5\n0 0 1\n");
  ASSERT_THAT(Lamina("reconstruct --mesh scene/template.obj --camera stored.txt --frames clip.mp4 "
                     "--out stored"),
              Succeeds());
  EXPECT_LT(ScoreOf("stored").rmse, kTolerance);
}

TEST_F(SourcesTest, ADamagedFrameOfAVideoGetsItsRowAndTheRestKeepTheirNumbers) {
  Encode("-g 1 -crf 15 clip.mp4");
  Write("bad.mp4", formats::WithPacketZeroed(Here("clip.mp4"), 1));
  const Outcome outcome = Reconstruct("--frames bad.mp4 --out out");
  ASSERT_THAT(outcome, Succeeds());
  EXPECT_THAT(outcome.err, HasSubstr("warning: frame 1: the video is damaged here"));
  EXPECT_THAT(Column("out/frames.csv", "status"),
              ElementsAre("detected", "invalid", Not("invalid"), Not("invalid")));
  EXPECT_EQ(ScoreOf("out").found, 3);
  EXPECT_LT(ScoreOf("out").rmse, kTolerance);
}

TEST_F(SourcesTest, TakesAnExpandedGlobAndARange) {
  ASSERT_THAT(Reconstruct("--frames scene/frames/*.jpg --start 0.1 --end 5f --out out"),
              Succeeds());
  EXPECT_THAT(Column("out/frames.csv", "frame"), ElementsAre("3", "4"));
  EXPECT_LT(ScoreOf("out").rmse, kTolerance);
  EXPECT_THAT(Reconstruct("--frames scene/frames --start soon --out out"),
              FailsWith(2, "--start: \"soon\" is neither a time"));
}

TEST_F(SourcesTest, ALostCameraFailsTheRunAndKeepsItsFrames) {
  const std::string jpeg = Read("scene/frames/000000.jpg");
  const formats::LoopbackServer camera([&](formats::Peer& peer) {
    if (peer.number() == 0) formats::SendMotionJpeg(peer, jpeg, 3);
  });
  const Outcome outcome = Reconstruct("--lossless --stall-timeout 60 --reconnect-timeout 0.3 " +
                                      ("--out out --frames http://" + camera.address()));
  EXPECT_THAT(outcome, FailsWith(1, "lost after 3 frames, and not back within 0.3 s"));
  EXPECT_THAT(outcome.err, HasSubstr("reconnecting"));
  EXPECT_EQ(ScoreOf("out").found, 3);
}

// In these, nothing but the signal would end the run within the test's time.
TEST_F(SourcesTest, CtrlCEndsARunWhoseCameraHasStalled) {
  const formats::LoopbackServer camera = StallingCamera();
  const auto run = Start(absl::StrCat("reconstruct --lossless --stall-timeout 9999 --out out",
                                      kSurface, "--frames http://", camera.address()));
  ASSERT_TRUE(testing::Eventually([&] { return formats::IsFile(Here("out/000015.obj")); }));
  run->Signal(SIGINT);
  EXPECT_EQ(run->Wait(), 128 + SIGINT);
}

TEST_F(SourcesTest, CtrlCEndsARunWhoseServerIsFrozen) {
  const std::string address = testing::Loopback(testing::FreePort());
  testing::Process server(
      {LAMINA_SERVER_PROGRAM, "--listen", address, "--metrics-listen", testing::Loopback(0)});
  Write("long.csv", Read("scene/matches.csv") + "999999,0,0,0,0,0\n");
  const auto run =
      Start(absl::StrCat("reconstruct --matches long.csv --out out", kSurface,
                         "--connect-timeout 60 --resume-timeout 9999 --server ", address));
  ASSERT_TRUE(testing::Eventually([&] { return formats::IsFile(Here("out/000007.obj")); }));
  server.Signal(SIGSTOP);
  run->Signal(SIGINT);
  EXPECT_EQ(run->Wait(), 128 + SIGINT);
  EXPECT_THAT(Read("out/frames.csv"), ::testing::EndsWith("\n"));
}

}  // namespace
}  // namespace lamina::cli
