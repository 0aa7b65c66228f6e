#include "lamina/client/formats/frames/frame_source.h"

#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <opencv2/imgcodecs.hpp>
#include <opencv2/videoio.hpp>
#include <thread>

#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/testing.h"

namespace lamina::formats {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

std::vector<SourceFrame> AllFrames(FrameSource& source) {
  std::vector<SourceFrame> frames;
  while (std::optional<SourceFrame> next = Must(source.Next())) frames.push_back(*next);
  return frames;
}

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
  const auto source = Must(OpenFrames(folder.path(), 50));
  EXPECT_THAT(source->TakeNotices(), ElementsAre(HasSubstr("such as \"preview.png\"")));
  const std::vector<SourceFrame> frames = AllFrames(*source);
  ASSERT_EQ(frames.size(), 3);
  EXPECT_EQ(frames[0].name + frames[1].name + frames[2].name, "f1.pngF2.JPGf10.jpg");
  EXPECT_EQ(frames[2].frame.id(), 2);
  EXPECT_EQ(frames[2].frame.timestamp_seconds(), 0.04);

  folder.Write("f10.png", "");
  EXPECT_THAT(ErrorOf(OpenFrames(folder.path(), 50)),
              HasSubstr("both \"f10.jpg\" and \"f10.png\""));
}

// 12 frames at 25 a second.
void WriteMarkedVideo(const std::string& path) {
  cv::VideoWriter writer(path, cv::CAP_FFMPEG, cv::VideoWriter::fourcc('a', 'v', 'c', '1'), 25,
                         {32, 16});
  for (int i = 0; i < 12; ++i) writer.write(MarkedImage(CV_8UC3, 200));
}

TEST(Frames, APhonesPortraitVideoIsTurnedUpright) {
  using std::string_literals::operator""s;
  const TempFolder folder;
  WriteMarkedVideo(folder / "a.mp4");
  std::string bytes = Must(ReadFile(folder / "a.mp4"));
  // The track's display matrix, set to a quarter turn clockwise.
  bytes.replace(bytes.find("tkhd") + 44, 20, "\0\0\0\0\0\1\0\0\0\0\0\0\xFF\xFF\0\0\0\0\0\0"s);
  const cv::Mat3b frame =
      AllFrames(*Must(OpenFrames(folder.Write("b.mp4", bytes), 30))).at(0).colour;
  ASSERT_EQ(frame.size(), cv::Size(16, 32));
  EXPECT_NEAR(frame(2, 13)[0], 200, 10);
}

TEST(Frames, AStreamIsLive) {
  const int listener = socket(AF_INET, SOCK_STREAM, 0);
  sockaddr_in address = {};
  address.sin_family = AF_INET;
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  socklen_t length = sizeof(address);
  ASSERT_EQ(bind(listener, reinterpret_cast<sockaddr*>(&address), length), 0);
  ASSERT_EQ(getsockname(listener, reinterpret_cast<sockaddr*>(&address), &length), 0);
  ASSERT_EQ(listen(listener, 1), 0);
  const std::string jpeg = Must(EncodeImage(MarkedImage(CV_8UC3, 200), ".jpg"));
  std::thread camera([&] {
    const int peer = accept(listener, nullptr, nullptr);
    for (int i = 0; i < 5; ++i) send(peer, jpeg.data(), jpeg.size(), MSG_NOSIGNAL);
    close(peer);
  });
  const std::string host = absl::StrCat("127.0.0.1:", ntohs(address.sin_port));
  const auto source = OpenFrames("tcp://" + host, std::nullopt);
  shutdown(listener, SHUT_RDWR);
  camera.join();
  close(listener);
  ASSERT_EQ(ErrorOf(source), "");
  EXPECT_TRUE((*source)->live());
  EXPECT_EQ(AllFrames(**source).size(), 5);
  EXPECT_EQ(ErrorOf(OpenFrames("tcp://me:secret@" + host, 30)),
            "tcp://" + host + ": gives no video");
}

TEST(Frames, AVideoKeepsItsOwnTimesToTheLastFrame) {
  const TempFolder folder;
  const std::string path = folder / "12:30.mp4";
  WriteMarkedVideo(path);
  const auto source = Must(OpenFrames(path, std::nullopt));
  EXPECT_FALSE(source->live());
  const std::vector<SourceFrame> frames = AllFrames(*source);
  ASSERT_EQ(frames.size(), 12);
  for (int i = 0; i < 12; ++i) EXPECT_NEAR(frames[i].frame.timestamp_seconds(), i / 25.0, 1e-6);
  EXPECT_NEAR(Must(PixelsOf(frames[11].frame.image())).at<cv::Vec3b>(2, 2)[0], 200, 10);
}

TEST(Frames, AWrongSourceIsNamed) {
  const TempFolder folder;
  EXPECT_THAT(ErrorOf(OpenFrames(folder.path(), 30)), HasSubstr("holds no images"));
  EXPECT_THAT(ErrorOf(OpenFrames(folder / "gone.mp4", 30)), HasSubstr("gone.mp4: No such file"));
  EXPECT_THAT(ErrorOf(OpenFrames(folder.Write("a.mp4", "junk"), 30)), HasSubstr("neither a video"));
}

TEST(Frames, AFrameWithoutMatchesIsStillAFrame) {
  const Correspondence match = {RestPoint{{1, 2, 3}}, {4, 5}};
  const std::vector<SourceFrame> frames = AllFrames(*FramesOfMatches({{2, {match}}}, 30));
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
  // Half a file is left for the server to refuse.
  const std::string cut = oriented(6).substr(0, oriented(6).size() - 10);
  EXPECT_EQ(PrepareImage(cut).data(), cut);
}

}  // namespace
}  // namespace lamina::formats
