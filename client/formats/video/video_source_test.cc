#include <cstring>

#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/video/demuxer.h"
#include "lamina/client/formats/video/testing.h"

namespace lamina::formats {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::SizeIs;

class VideoTest : public ::testing::Test {
 protected:
  static constexpr int kCount = 40;

  // 64×32 at 25 a second. The top-left quarter's luma is 230, and the rest's 20 + 4 × the frame.
  std::string Encode(const std::string& arguments, const std::string& name) const {
    std::string raw;
    for (int i = 0; i < kCount; ++i) {
      cv::Mat1b planes(48, 64, 128);
      planes.rowRange(0, 32) = 20 + 4 * i;
      planes(cv::Rect(0, 0, 32, 16)) = 230;
      raw.append(planes.ptr<char>(), planes.total());
    }
    folder_.Write("in.yuv", raw);
    Ffmpeg(folder_.path(), "-s 64x32 -r 25 -i in.yuv " + arguments + " file:" + name);
    return folder_ / name;
  }

  static int Luma(const SourceFrame& frame, int x, int y) {
    return Must(PixelsOf(frame.frame.image())).at<cv::Vec3b>(y, x)[0];
  }

  // Expects each picture at its own number and time. Returns the numbers of those that are lost.
  static std::vector<int> ExpectInPlace(const std::vector<SourceFrame>& frames, int first,
                                        int end) {
    EXPECT_EQ(frames.size(), end - first);
    std::vector<int> lost;
    int id = first;
    for (const SourceFrame& frame : frames) {
      EXPECT_EQ(frame.frame.id(), id);
      EXPECT_NEAR(frame.frame.timestamp_seconds(), id / 25.0, 1e-3);
      if (frame.lost.empty()) {
        EXPECT_NEAR(Luma(frame, 56, 28), 20 + 4 * id, 1.5) << "frame " << id;
      } else {
        lost.push_back(id);
      }
      ++id;
    }
    return lost;
  }

  // Nothing stalls by chance, however loaded the machine is.
  SourceOptions Patient() {
    return {.stall_seconds = 60, .reconnect_seconds = 60, .warn = [this](const std::string& text) {
              warnings_.push_back(text);
            }};
  }

  const TempFolder folder_;
  std::vector<std::string> warnings_;
};

TEST_F(VideoTest, GivesTheLumaAndTimeOfEveryFrameHoweverOftenItIsOpened) {
  for (const auto& [arguments, name] : std::vector<std::pair<std::string, std::string>>{
           {"-crf 5", "12:30.mp4"},
           {"-crf 5", "b-frames.avi"},
           {"-crf 5 -pix_fmt yuv420p10le -color_trc smpte2084", "hdr.mkv"},
           {"-c:v rawvideo -pix_fmt yuyv422", "packed.avi"}}) {
    SCOPED_TRACE(name);
    const std::string path = Encode(arguments, name);
    for (int pass = 0; pass < 2; ++pass) {
      const auto source = Must(OpenFrames({path}));
      EXPECT_FALSE(source->live());
      EXPECT_EQ(source->count(), kCount);
      EXPECT_EQ(source->focal_length_35mm(), std::nullopt);
      const std::vector<SourceFrame> frames = AllFrames(*source);
      // A packed format goes through a conversion, which widens the range.
      if (name != "packed.avi") {
        EXPECT_THAT(ExpectInPlace(frames, 0, kCount), IsEmpty());
      }
      EXPECT_GT(Luma(frames.at(kCount - 1), 2, 2), 225);
      EXPECT_THAT(source->TakeNotices(), IsEmpty());
    }
  }
}

TEST_F(VideoTest, ASelfContainedFileCannotNameAnother) {
  for (const char* name : {"a.ts", "a.mp4", "a.mkv"}) {
    const auto source = Must(OpenFrames({Encode("-crf 5", name)}, {.self_contained = true}));
    EXPECT_THAT(AllFrames(*source), SizeIs(kCount)) << name;
  }
  for (const std::string& playlist :
       {folder_.Write("list.mp4", "ffconcat version 1.0\nfile a.ts\n"),
        folder_.Write("list.m3u8",
                      "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\na.ts\n#EXT-X-ENDLIST\n")}) {
    SCOPED_TRACE(playlist);
    EXPECT_THAT(AllFrames(*Must(OpenFrames({playlist}))), SizeIs(kCount));
    EXPECT_THAT(ErrorOf(OpenFrames({playlist}, {.self_contained = true})),
                HasSubstr("no playlist that names other files"));
  }
}

TEST_F(VideoTest, FollowsEveryDisplayMatrix) {
  const std::string bytes = Must(ReadFile(Encode("-frames:v 1", "a.mp4")));
  struct Case {
    std::array<int, 5> matrix;  // a b . c d
    cv::Point bright;
    bool mirrored;
  };
  for (const auto& [matrix, bright, mirrored] :
       std::vector<Case>{{{0, 1, 0, -1, 0}, {29, 2}, false},
                         {{0, -1, 0, 1, 0}, {2, 61}, false},
                         {{-1, 0, 0, 0, -1}, {61, 29}, false},
                         {{-1, 0, 0, 0, 1}, {61, 2}, true},
                         {{1, 0, 0, 0, -1}, {2, 29}, true},
                         {{0, 1, 0, 1, 0}, {2, 2}, true},
                         {{0, -1, 0, -1, 0}, {29, 61}, true}}) {
    SCOPED_TRACE(::testing::PrintToString(matrix));
    std::string fixed_point;
    for (const int entry : matrix)
      fixed_point += {entry < 0 ? '\xFF' : '\0', static_cast<char>(entry), '\0', '\0'};
    const std::string turned = std::string(bytes).replace(bytes.find("tkhd") + 44, 20, fixed_point);
    const auto source = Must(OpenFrames({folder_.Write("b.mp4", turned)}, {.colour = true}));
    const SourceFrame frame = AllFrames(*source).at(0);
    ASSERT_EQ(frame.colour.size(), matrix[0] == 0 ? cv::Size(32, 64) : cv::Size(64, 32));
    EXPECT_GT(frame.colour.at<cv::Vec3b>(bright)[1], 200);
    EXPECT_GT(Luma(frame, bright.x, bright.y), 200);
    EXPECT_THAT(source->TakeNotices(), SizeIs(mirrored ? 1 : 0));
  }
}

TEST_F(VideoTest, OffersThePhonesFocalLength) {
  const std::string path = Encode(
      "-frames:v 1 -movflags use_metadata_tags "
      "-metadata com.apple.quicktime.camera.focal_length.35mm_equivalent=26",
      "a.mov");
  EXPECT_EQ(Must(OpenFrames({path}))->focal_length_35mm(), 26);
}

TEST_F(VideoTest, MarksWhatDamageTookAndKeepsTheNumbers) {
  for (const char* name : {"a.mp4", "a.mkv", "a.ts"}) {
    SCOPED_TRACE(name);
    const std::string good = Encode("-g 1 -crf 5 -cluster_time_limit 100", name);
    const auto source = Must(OpenFrames({folder_.Write("bad", WithPacketZeroed(good, 17))}));
    const std::vector<int> lost = ExpectInPlace(AllFrames(*source), 0, kCount);
    EXPECT_THAT(lost, Contains(17));
    EXPECT_LE(lost.size(), 4);
    EXPECT_THAT(source->TakeNotices(), ElementsAre(HasSubstr("lost to damage")));
  }
  const std::string good = Encode("-g 1 -crf 5", "a.mp4");
  for (const int end : {0, kCount - 1}) {
    const auto source = Must(OpenFrames({folder_.Write("bad", WithPacketZeroed(good, end))}));
    EXPECT_THAT(ExpectInPlace(AllFrames(*source), 0, kCount), ElementsAre(end));
  }
}

TEST_F(VideoTest, KeepsTheNumbersWhereDamageTookSeveralPacketsWhole) {
  for (const char* name : {"a.avi", "a.flv"}) {
    SCOPED_TRACE(name);
    std::string bytes = Must(ReadFile(Encode("-g 1 -crf 5", name)));
    bytes.replace(bytes.size() * 3 / 4, 200, 200, 'x');
    const auto source = Must(OpenFrames({folder_.Write("bad", bytes)}));
    EXPECT_GE(ExpectInPlace(AllFrames(*source), 0, kCount).size(), 2);
  }
}

TEST_F(VideoTest, SaysThatAFileIsCutShortButNotThatItWasTrimmed) {
  const std::string whole = Must(ReadFile(Encode("-crf 5 -movflags faststart", "a.mp4")));
  const auto cut =
      Must(OpenFrames({folder_.Write("cut.mp4", whole.substr(0, whole.size() - 300))}));
  EXPECT_LT(AllFrames(*cut).size(), kCount);
  EXPECT_THAT(cut->TakeNotices(), Contains(HasSubstr("of the 40 frames that it announces")));

  Ffmpeg(folder_.path(), "-ss 1 -i a.mp4 -c copy trimmed.mp4");
  const auto trimmed = Must(OpenFrames({folder_ / "trimmed.mp4"}));
  EXPECT_THAT(AllFrames(*trimmed), SizeIs(15));
  EXPECT_THAT(trimmed->TakeNotices(), IsEmpty());
}

TEST_F(VideoTest, GoesOnAfterALongGapBesideAudio) {
  const auto source = Must(
      OpenFrames({Encode("-f lavfi -t 130 -i anullsrc=r=8000:cl=mono:n=100 -c:a pcm_u8 -vsync vfr "
                         "-vf 'setpts=PTS+gte(N\\,20)*120/TB'",
                         "a.mkv")}));
  const std::vector<SourceFrame> frames = AllFrames(*source);
  ASSERT_EQ(frames.size(), kCount);
  EXPECT_EQ(frames[20].frame.id(), 20);
  EXPECT_NEAR(frames[20].frame.timestamp_seconds(), 120.8, 1e-3);
  EXPECT_THAT(source->TakeNotices(),
              ElementsAre(HasSubstr("no picture for 120.0 s before frame 20")));
}

TEST_F(VideoTest, ARangeKeepsNumbersAndTimes) {
  for (const char* name : {"a.mp4", "a.avi"}) {
    SCOPED_TRACE(name);
    const std::string path = Encode("-crf 5 -g 6 -x264-params open-gop=1", name);
    for (const auto& [start, end] : {std::pair("1.2", "37f"), {"30f", "0:01.48"}}) {
      const FrameRange range = {Must(ParseMoment(start)), Must(ParseMoment(end))};
      const auto source = Must(OpenFrames({path}, {.range = range}));
      EXPECT_EQ(source->count(), 7);
      EXPECT_THAT(ExpectInPlace(AllFrames(*source), 30, 37), IsEmpty());
    }
    EXPECT_THAT(ErrorOf(Must(OpenFrames({path}, {.range = {{60}}}))->Next()),
                HasSubstr("no frame lies between --start and --end; the last is 39"));
  }
}

TEST_F(VideoTest, ACameraThatDropsOutIsGotBackOrNamed) {
  const std::string jpeg = Must(EncodeImage(cv::Mat::zeros(16, 32, CV_8UC3), ".jpg"));
  const LoopbackServer camera([&](Peer& peer) {
    if (peer.number() != 1) SendMotionJpeg(peer, jpeg, 5);
  });
  {
    const auto source = Must(OpenFrames({"http://me:secret@" + camera.address()}, Patient()));
    EXPECT_TRUE(source->live());
    double seconds = -1;
    for (int id = 0; id < 10; ++id) {
      const v1::Frame frame = Must(source->Next()).value().frame;
      EXPECT_EQ(frame.id(), id);
      EXPECT_GT(frame.timestamp_seconds(), seconds + (id == 5 ? 0.3 : 0));
      seconds = frame.timestamp_seconds();
    }
    EXPECT_THAT(warnings_, ElementsAre(::testing::StartsWith("http://" + camera.address() + ": "),
                                       HasSubstr("back after")));
  }
  SourceOptions once = Patient();
  once.reconnect_seconds = 0;
  const auto source = Must(OpenFrames({"http://" + camera.address()}, once));
  for (int id = 0; id < 5; ++id) EXPECT_TRUE(Must(source->Next()));
  EXPECT_THAT(ErrorOf(source->Next()), HasSubstr("lost after 5 frames"));
}

TEST_F(VideoTest, AWebcamIsOpenedAsADevice) {
  const VideoLocation plain_file{VideoLocation::Kind::kWebcam, folder_.Write("video0", ""), ""};
  EXPECT_EQ(ErrorOf(Demuxer::Open(plain_file, {})), std::strerror(ENOTTY));
}

TEST_F(VideoTest, ASilentUrlIsNamedWithoutItsPassword) {
  const LoopbackServer silent([](Peer& peer) { peer.WaitForClose(); });
  EXPECT_EQ(ErrorOf(OpenFrames({"http://me:secret@" + silent.address()}, {.stall_seconds = 0.2})),
            "http://" + silent.address() + ": gives no video: no picture came for 0.2 s");
}

TEST_F(VideoTest, ADownloadThatBreaksOffGoesOnWhereItWas) {
  const std::string file = Must(ReadFile(Encode("-c:v rawvideo", "a.avi")));
  const LoopbackServer host([&](Peer& peer) {
    peer.ReadRequest();
    peer.Send(absl::StrCat("HTTP/1.0 200 OK\r\nContent-Length: ", file.size(), "\r\n\r\n",
                           file.substr(0, peer.number() == 0 ? file.size() / 2 : file.size())));
  });
  const auto source = Must(OpenFrames({"http://" + host.address() + "/a.avi"}, Patient()));
  EXPECT_FALSE(source->live());
  EXPECT_THAT(ExpectInPlace(AllFrames(*source), 0, kCount), IsEmpty());
  EXPECT_THAT(warnings_, ElementsAre(HasSubstr("reconnecting"), HasSubstr("back after")));
}

// Answers up to PLAY, and then sends each NAL unit of an H.264 stream in an RTP packet over TCP.
void ServeRtsp(const Peer& peer, const std::string& h264) {
  const std::string description =
      "v=0\r\no=- 0 0 IN IP4 127.0.0.1\r\ns=test\r\nt=0 0\r\nm=video 0 RTP/AVP 96\r\n"
      "a=rtpmap:96 H264/90000\r\na=control:video\r\n";
  for (std::string request; !request.starts_with("PLAY");) {
    request = peer.ReadRequest();
    if (request.empty()) return;
    const std::string body = request.starts_with("DESCRIBE") ? description : "";
    peer.Send(absl::StrCat(
        "RTSP/1.0 200 OK\r\nCSeq: ", std::stoi(request.substr(request.find("CSeq:") + 5)),
        "\r\nSession: 1\r\nTransport: RTP/AVP/TCP;unicast;interleaved=0-1\r\n",
        "Content-Length: ", body.size(), "\r\n\r\n", body));
  }
  const auto big_endian = [](size_t value, int bytes) {
    std::string out;
    while (bytes-- > 0) out += static_cast<char>(value >> 8 * bytes);
    return out;
  };
  size_t sequence = 1;
  size_t frame = 0;
  for (const absl::string_view unit : absl::StrSplit(h264, std::string("\0\0\1", 3))) {
    if (unit.size() < 2) continue;
    const bool picture = (unit[0] & 0x1F) <= 5;
    peer.Send(absl::StrCat("$", big_endian(0, 1), big_endian(12 + unit.size(), 2),
                           big_endian(picture ? 0x80E0 : 0x8060, 2), big_endian(sequence++, 2),
                           big_endian(9000 + 3600 * frame, 4), big_endian(7, 4), unit));
    if (picture) ++frame;
  }
}

TEST_F(VideoTest, AnRtspCameraThatStallsIsGotBack) {
  const std::string h264 = Must(ReadFile(Encode("-crf 5 -bf 0", "a.h264")));
  const LoopbackServer camera([&](Peer& peer) {
    ServeRtsp(peer, h264);
    peer.WaitForClose();
  });
  SourceOptions options = Patient();
  options.stall_seconds = 2;
  const auto source = Must(OpenFrames({"rtsp://" + camera.address() + "/live"}, options));
  EXPECT_TRUE(source->live());
  std::vector<SourceFrame> frames;
  while (warnings_.size() < 2) frames.push_back(Must(source->Next()).value());
  EXPECT_THAT(warnings_,
              ElementsAre(HasSubstr("no picture came for 2 s"), HasSubstr("back after")));
  // The last picture before a stall may wait in the parser for the next one's beginning.
  ASSERT_GE(frames.size(), kCount);
  EXPECT_NEAR(Luma(frames[30], 56, 28), 20 + 4 * 30, 1.5);
  EXPECT_NEAR(Luma(frames.back(), 56, 28), 20, 1.5);
  EXPECT_EQ(frames.back().frame.id(), frames.size() - 1);
}

TEST_F(VideoTest, AStalledSourceEndsWhenItIsToldTo) {
  const std::string jpeg = Must(EncodeImage(cv::Mat::zeros(16, 32, CV_8UC3), ".jpg"));
  const LoopbackServer camera([&](Peer& peer) {
    SendMotionJpeg(peer, jpeg, 30);
    peer.WaitForClose();
  });
  // After the last frame, only a source that waits asks more than once or twice.
  int frames = 0;
  int asked = 0;
  SourceOptions options = Patient();
  options.stop = [&] { return frames == 30 && ++asked > 5; };
  const auto source = Must(OpenFrames({"http://" + camera.address()}, options));
  while (Must(source->Next())) ++frames;
  EXPECT_EQ(frames, 30);
  EXPECT_THAT(warnings_, IsEmpty());
}

}  // namespace
}  // namespace lamina::formats
