#include "lamina/client/formats/video/video_writer.h"

#include <opencv2/core.hpp>

#include "lamina/client/formats/video/testing.h"

namespace lamina::formats {
namespace {

class VideoWriterTest : public ::testing::Test {
 protected:
  void WriteClip(VideoSettings settings, const std::vector<double>& times) const {
    const cv::Mat picture(settings.size, CV_8UC3, cv::Scalar(30, 180, 220));
    const auto writer = Must(VideoWriter::Create(folder_ / "out.mp4", std::move(settings)));
    for (const double seconds : times) ASSERT_EQ(writer->Add(picture, seconds), absl::OkStatus());
    ASSERT_EQ(writer->Finish(), absl::OkStatus());
  }

  std::string Probe(const std::string& entries) const {
    Shell(folder_.path(),
          "ffprobe -v error -of compact -show_entries " + entries + " out.mp4 >probe");
    return Must(ReadFile(folder_ / "probe"));
  }

  TempFolder folder_;
};

TEST_F(VideoWriterTest, KeepsAnOddSizeUnevenTimesAndTheColours) {
  WriteClip({.size = {65, 47}, .faithful = true}, {2, 2.04, 2.05, 2.5});
  std::vector<double> times;
  for (const SourceFrame& frame : AllFrames(*Must(OpenFrames({folder_ / "out.mp4"})))) {
    times.push_back(frame.frame.timestamp_seconds());
    EXPECT_EQ(frame.frame.image().width(), 65);
    EXPECT_EQ(frame.frame.image().height(), 47);
  }
  EXPECT_THAT(times, ::testing::Pointwise(::testing::DoubleNear(1e-5), {0.0, 0.04, 0.05, 0.5}));
  // FFmpeg goes by the file's tags, as a player does.
  Ffmpeg(folder_.path(), "-i out.mp4 -frames:v 1 -f rawvideo -pix_fmt bgr24 pixels");
  const std::string pixels = Must(ReadFile(folder_ / "pixels"));
  const std::array<int, 3> expected = {30, 180, 220};
  for (int c = 0; c < 3; ++c) EXPECT_NEAR(static_cast<uint8_t>(pixels.at(c)), expected[c], 2);
}

TEST_F(VideoWriterTest, TakesThePartOfTheSoundThatGoesWithItsPictures) {
  // A beep begins 1.2 s into the video, in a container whose clock does not start at 0.
  Ffmpeg(
      folder_.path(),
      "-f lavfi -i color=s=32x32:d=2 -f lavfi -i 'aevalsrc=sin(4000*t)*gte(t\\,1.2):d=2:s=16000' "
      "-c:v libx264 -c:a aac -color_primaries bt2020 -color_trc arib-std-b67 in.ts");
  Notices notices;
  const ColourTags colours = ColourTags::Of(folder_ / "in.ts");
  EXPECT_TRUE(colours.high_dynamic_range());
  WriteClip({.size = {32, 32},
             .colours = colours,
             .sound = Must(Soundtrack::Open(folder_ / "in.ts", notices))},
            {1, 1.25});
  EXPECT_THAT(Probe("stream=color_transfer"), ::testing::HasSubstr("arib-std-b67"));
  Ffmpeg(folder_.path(), "-i out.mp4 -f s8 samples");
  const std::string samples = Must(ReadFile(folder_ / "samples"));
  const auto beep =
      std::ranges::find_if(samples, [](char sample) { return static_cast<int8_t>(sample) > 60; });
  EXPECT_NEAR((beep - samples.begin()) / 16000.0, 0.2, 0.005);
  EXPECT_NEAR(samples.size() / 16000.0, 0.5, 0.07);
}

TEST_F(VideoWriterTest, ItsColoursAreReadBack) {
  for (const bool faithful : {true, false}) {
    WriteClip({.size = {64, 48}, .faithful = faithful}, {0});
    const auto frames = AllFrames(*Must(OpenFrames({folder_ / "out.mp4"}, {.colour = true})));
    EXPECT_LT(cv::norm(cv::mean(frames.at(0).colour) - cv::Scalar(30, 180, 220)), 3) << faithful;
  }
}

TEST_F(VideoWriterTest, SaysWhyASoundCannotBeCopied) {
  Ffmpeg(folder_.path(),
         "-f lavfi -i color=s=32x32:d=0.1 -f lavfi -i sine=d=0.1 -c:a pcm_s16le in.avi");
  Notices notices;
  EXPECT_THAT(ErrorOf(Soundtrack::Open(folder_ / "in.avi", notices)),
              ::testing::HasSubstr("it is pcm_s16le"));
}

}  // namespace
}  // namespace lamina::formats
