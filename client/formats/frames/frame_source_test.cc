#include "lamina/client/formats/frames/frame_source.h"

#include <opencv2/imgcodecs.hpp>

#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/video/testing.h"

namespace lamina::formats {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

// 32×16, dark but for its top-left quarter.
cv::Mat MarkedImage(int type, double bright) {
  cv::Mat image = cv::Mat::zeros(16, 32, type);
  image(cv::Rect(0, 0, 16, 8)) = cv::Scalar::all(bright);
  return image;
}

TEST(Frames, AFolderIsReadInNaturalOrderWithoutItsStrays) {
  const TempFolder folder;
  for (const char* name : {"f10.jpg", "F2.JPG", "f1.png", "._f3.jpg", "Thumbs.db", "f4.txt",
                           "preview.png", "sub/f5.jpg"}) {
    folder.Write(name, name);
  }
  const auto source = Must(OpenFrames({folder.path()}, {.frame_rate = 50}));
  EXPECT_THAT(source->TakeNotices(), ElementsAre(HasSubstr("such as \"preview.png\"")));
  const std::vector<SourceFrame> frames = AllFrames(*source);
  ASSERT_EQ(frames.size(), 3);
  EXPECT_EQ(frames[0].name + frames[1].name + frames[2].name, "f1.pngF2.JPGf10.jpg");
  EXPECT_EQ(frames[2].frame.id(), 2);
  EXPECT_EQ(frames[2].frame.timestamp_seconds(), 0.04);

  folder.Write("f10.png", "");
  EXPECT_THAT(ErrorOf(OpenFrames({folder.path()})), HasSubstr("both \"f10.jpg\" and \"f10.png\""));
}

std::string NamesOf(FrameSource& source) {
  std::string names;
  for (const SourceFrame& frame : AllFrames(source)) names += frame.name + " ";
  return names;
}

TEST(Frames, AnImageThatCannotBeReadIsNotSkippedInSilence) {
  const TempFolder folder;
  for (const char* name : {"0.jpg", "1.CR2", "2.jpg"}) folder.Write(name, name);
  EXPECT_THAT(Must(OpenFrames({folder.path()}))->TakeNotices(),
              ElementsAre(HasSubstr("left out 1 file(s) such as \"1.CR2\"")));
}

TEST(Frames, APatternAGlobAndAListNameTheSameImages) {
  const TempFolder folder;
  for (const char* name : {"f8.png", "f9.png", "f10.png", "g11.png", "f12.jpg"})
    folder.Write(name, "");
  for (const std::vector<std::string>& sources : std::vector<std::vector<std::string>>{
           {folder / "f%d.png"},
           {folder / "f*.png"},
           {folder / "f10.png", folder / "f8.png", folder / "f9.png"}}) {
    EXPECT_EQ(NamesOf(*Must(OpenFrames(sources))), "f8.png f9.png f10.png ");
  }
  EXPECT_EQ(NamesOf(*Must(OpenFrames({folder / "f%02d.png"}))), "f10.png ");
  folder.Write("f13.png", "");
  EXPECT_THAT(Must(OpenFrames({folder / "f%d.png"}))->TakeNotices(),
              ElementsAre(HasSubstr("2 number(s) have no file")));
  EXPECT_THAT(ErrorOf(OpenFrames({folder / "*.tif"})), HasSubstr("no file has such a name"));
}

TEST(Frames, EveryPageOfATiffIsAFrame) {
  const TempFolder folder;
  std::vector<cv::Mat> pages(40);
  for (int i = 0; i < 40; ++i) pages[i] = MarkedImage(CV_8UC1, i);
  ASSERT_TRUE(cv::imwrite(folder / "stack.tif", pages));
  const std::vector<SourceFrame> frames =
      AllFrames(*Must(OpenFrames({folder / "stack.tif"}, {.range = {{3, true}}})));
  ASSERT_EQ(frames.size(), 37);
  for (const SourceFrame& frame : frames) {
    EXPECT_EQ(frame.frame.image().data().at(0), frame.frame.id());
  }
}

TEST(Frames, AMomentIsATimeOrAFrame) {
  EXPECT_EQ(Must(ParseMoment("1:02:03.5")).value, 3723.5);
  EXPECT_TRUE(Must(ParseMoment("120f")).is_frame);
  for (const char* text : {"", "f", "-1", "1.5f", "1::2", "1:2:3:4", "1:2f", "3s"}) {
    EXPECT_FALSE(ParseMoment(text).ok()) << text;
  }
}

TEST(Frames, AWrongSourceIsNamed) {
  const TempFolder folder;
  EXPECT_THAT(ErrorOf(OpenFrames({folder.path()})), HasSubstr("holds no images"));
  EXPECT_THAT(ErrorOf(OpenFrames({folder / "gone.mp4"})), HasSubstr("gone.mp4: No such file"));
  EXPECT_THAT(ErrorOf(OpenFrames({folder.Write("a.mp4", "junk")})), HasSubstr("neither a video"));
}

TEST(Frames, AFrameWithoutMatchesIsStillAFrame) {
  const Correspondence match = {RestPoint{{1, 2, 3}}, {4, 5}};
  const std::vector<SourceFrame> frames = AllFrames(*Must(FramesOfMatches({{2, {match}}})));
  ASSERT_EQ(frames.size(), 3);
  EXPECT_TRUE(frames[1].frame.has_correspondences());
  EXPECT_THAT(frames[2].frame.correspondences().rest_points(), ElementsAre(1, 2, 3));
}

TEST(Images, ThoseThatTheServerReadsKeepTheirBytes) {
  std::vector<uint8_t> progressive;
  cv::imencode(".jpg", MarkedImage(CV_8UC3, 200), progressive, {cv::IMWRITE_JPEG_PROGRESSIVE, 1});
  for (const std::string& bytes : {std::string(progressive.begin(), progressive.end()),
                                   Must(EncodeImage(MarkedImage(CV_8UC1, 200), ".jpg")),
                                   Must(EncodeImage(MarkedImage(CV_8UC4, 200), ".png"))}) {
    EXPECT_EQ(PrepareImage(bytes).data(), bytes);
  }
}

TEST(Images, EveryFormatOfTheManualIsRead) {
  const TempFolder folder;
  cv::Mat picture;
  cv::repeat(MarkedImage(CV_8UC3, 200), 4, 4, picture);
  for (const char* name : {"0.jpg", "1.png", "2.tif", "3.bmp", "4.webp", "5.ppm", "6.jp2"}) {
    ASSERT_EQ(WriteImage(folder / name, picture), absl::OkStatus());
  }
  Shell(folder.path(),
        "(heif-enc -q 90 -o 7.HEIC 1.png && heif-enc -A -q 90 -o 8.avif 1.png) >/dev/null 2>&1");
  const std::vector<SourceFrame> frames = AllFrames(*Must(OpenFrames({folder.path()})));
  ASSERT_EQ(frames.size(), 9);
  for (const SourceFrame& frame : frames) {
    const cv::Mat pixels = Must(PixelsOf(frame.frame.image()));
    ASSERT_EQ(pixels.size(), picture.size()) << frame.name;
    EXPECT_LT(cv::norm(pixels, picture, cv::NORM_L1) / 3 / picture.total(), 3) << frame.name;
  }
  EXPECT_THAT(ErrorOf(ReadImage(folder.Write("a.webp", "RIFF"))), HasSubstr("a.webp: is damaged"));
}

TEST(Images, SixteenBitsAreScaledByTheBitsInUse) {
  for (const double white : {4095, 65535}) {
    for (const char* extension : {".png", ".tiff"}) {
      const v1::Image image =
          PrepareImage(Must(EncodeImage(MarkedImage(CV_16UC1, 0.8 * white), extension)));
      EXPECT_EQ(image.format(), v1::IMAGE_FORMAT_GREY8);
      EXPECT_EQ(static_cast<uint8_t>(image.data()[0]), 204);
    }
  }
}

TEST(Images, AreTurnedAsTheirExifSays) {
  using std::string_literals::operator""s;
  const std::string jpeg = Must(EncodeImage(MarkedImage(CV_8UC3, 200), ".jpg"));
  const auto oriented = [&](char orientation) {
    return jpeg.substr(0, 2) +
           "\xFF\xE1\0\x22"
           "Exif\0\0MM\0*\0\0\0\x08\0\1\1\x12\0\3\0\0\0\1\0"s +
           orientation + std::string(6, '\0') + jpeg.substr(2);
  };
  EXPECT_EQ(PrepareImage(oriented(1)).data(), oriented(1));
  const cv::Mat3b turned = Must(PixelsOf(PrepareImage(oriented(6))));
  ASSERT_EQ(turned.size(), cv::Size(16, 32));
  EXPECT_NEAR(turned(2, 13)[0], 200, 10);
  const std::string after_xmp = oriented(6).insert(2, "\xFF\xE1\0\x07http:"s);
  EXPECT_EQ(PrepareImage(after_xmp).data(), PrepareImage(oriented(6)).data());
  // OpenCV follows EXIF data that comes first.
  for (char tag = 2; tag <= 8; ++tag) {
    const std::string bytes = oriented(tag);
    const cv::Mat expected =
        cv::imdecode(std::vector<uint8_t>(bytes.begin(), bytes.end()), cv::IMREAD_COLOR);
    EXPECT_EQ(cv::norm(Must(PixelsOf(PrepareImage(bytes))), expected), 0) << +tag;
  }
  // Half a file is left for the server to refuse.
  const std::string cut = oriented(6).substr(0, oriented(6).size() - 10);
  EXPECT_EQ(PrepareImage(cut).data(), cut);
}

}  // namespace
}  // namespace lamina::formats
