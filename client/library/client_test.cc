#include "lamina/client/library/client.h"

#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <atomic>
#include <future>
#include <latch>
#include <thread>

#include "lamina/server/testing/raw_client.h"
#include "lamina/server/testing/server_test_base.h"
#include "lamina/server/testing/slow_link.h"

namespace lamina::testing {
namespace {

using enum absl::StatusCode;

class ClientTest : public ServerTestBase {
 protected:
  client::Session NewSession(const client::ClientOptions& options = {}) {
    return Connect(options).CreateSession(SheetRequest()).value();
  }

  client::ResultCallback Collect() {
    return [this](v1::FrameResult result) {
      results_.push_back(std::move(result));
      ++count_;
    };
  }

  void ExpectEachAnsweredOnce(int frames) {
    ASSERT_EQ(results_.size(), frames);
    for (int id = 0; id < frames; ++id) EXPECT_THAT(results_[id], IsRightAnswerTo(id));
  }

  std::vector<v1::FrameResult> results_;
  std::atomic<int> count_ = 0;
};

TEST_F(ClientTest, StreamsImagesAndDeletesItsSessionAfterTheLastHandle) {
  StartServer();
  auto stream = Connect().CreateSession(VideoRequest()).value().OpenStream(Collect());
  for (int id = 0; id < 6; ++id) {
    ASSERT_THAT(stream->Send(VideoFrame(id, id % 2 ? Encoding::kRgb : Encoding::kJpeg)), IsOk());
  }
  EXPECT_THAT(stream->Finish(), IsOk());
  EXPECT_THAT(stream->Finish(), IsOk());
  ExpectEachAnsweredOnce(6);
  EXPECT_EQ(stream->resumptions(), 0);
  EXPECT_THAT(stream->Send(VideoFrame(6)), Fails(kFailedPrecondition, "after Finish"));
  EXPECT_EQ(Metric("lamina_sessions"), 1);
  stream.reset();
  EXPECT_EQ(Metric("lamina_sessions"), 0);
}

TEST_F(ClientTest, SessionIdsAre128RandomBits) {
  StartServer();
  const std::string id = NewSession().info().id();
  EXPECT_THAT(id, ::testing::MatchesRegex("[0-9a-f]{32}"));
  EXPECT_NE(id, NewSession().info().id());
}

TEST_F(ClientTest, AStreamWithoutFramesFinishes) {
  StartServer();
  EXPECT_THAT(NewSession().OpenStream(Collect())->Finish(), IsOk());
}

TEST_F(ClientTest, SendWaitsForRoomAndCancelReleasesIt) {
  StartServer();
  std::latch release(1);
  const auto stream = NewSession().OpenStream([&](const v1::FrameResult&) { release.wait(); },
                                              {.max_in_flight = 3});
  auto sender = std::async(std::launch::async, [&] {
    absl::Status status;
    while ((status = stream->Send(MatchesFrame(0))).ok()) ++count_;
    return status;
  });
  // Three without a result, and the one whose result is being delivered.
  EXPECT_TRUE(Eventually([&] { return count_ >= 4; }));
  std::this_thread::sleep_for(std::chrono::milliseconds(100));
  EXPECT_EQ(count_, 4);
  stream->Cancel();
  EXPECT_THAT(sender.get(), Fails(kCancelled, ""));
  release.count_down();
  EXPECT_THAT(stream->Finish(), Fails(kCancelled, ""));
}

TEST_F(ClientTest, ResumesAcrossRestartsWithEachFrameAnsweredOnce) {
  options_.shutdown_timeout_seconds = 0;
  StartServer();
  const auto stream = NewSession().OpenStream(Collect());
  for (int id = 0; id < 60; ++id) {
    ASSERT_THAT(stream->Send(MatchesFrame(id, 1000)), IsOk());
    if (id % 20 == 15) StartServer();
  }
  EXPECT_THAT(stream->Finish(), IsOk());
  ExpectEachAnsweredOnce(60);
  EXPECT_GE(stream->resumptions(), 3);
}

TEST_F(ClientTest, CarriesTheCameraEstimateAcrossARestart) {
  options_.shutdown_timeout_seconds = 0;
  StartServer();
  v1::CreateSessionRequest request = SheetRequest();
  request.mutable_camera()->set_fx(0);
  request.mutable_camera()->set_fy(0);
  const client::Session session = Connect().CreateSession(request).value();
  const auto stream = session.OpenStream(Collect());
  for (int id = 0; id < 30; id += 3) ASSERT_THAT(stream->Send(MatchesFrame(id, 500)), IsOk());
  ASSERT_THAT(stream->Finish(), IsOk());
  const v1::CameraEstimate& before = results_.back().camera_estimate();
  EXPECT_NEAR(before.camera().fx(), SheetRequest().camera().fx(), 3 * before.focal_deviation_px());

  StartServer();
  // So few matches would leave a new session in great doubt.
  const v1::CameraEstimate after = session.Process(MatchesFrame(30, 30)).value().camera_estimate();
  EXPECT_NEAR(after.camera().fx(), before.camera().fx(), before.focal_deviation_px());
  EXPECT_LT(after.focal_deviation_px(), 1.01 * before.focal_deviation_px());
}

TEST_F(ClientTest, AnIdleSessionExpiresAndComesBackWithTheNextFrame) {
  options_.idle_timeout_seconds = 0.5;
  StartServer();
  const client::Session unary = NewSession();
  const auto stream = NewSession().OpenStream(Collect());
  ASSERT_THAT(stream->Send(MatchesFrame(0)), IsOk());
  ASSERT_TRUE(Eventually([&] { return count_ == 1 && Metric("lamina_sessions") == 0; }));
  ASSERT_THAT(stream->Send(MatchesFrame(1)), IsOk());
  EXPECT_THAT(stream->Finish(), IsOk());
  ExpectEachAnsweredOnce(2);
  EXPECT_THAT(unary.Process(MatchesFrame(0)).value(), IsRightAnswerTo(0));
}

TEST_F(ClientTest, WaitsForAServerThatStartsLate) {
  options_.listen = Loopback(FreePort());
  auto session =
      std::async(std::launch::async, [client = Connect({.connect_timeout_seconds = 60})] {
        return client.CreateSession(SheetRequest()).status();
      });
  std::this_thread::sleep_for(std::chrono::milliseconds(100));
  StartServer();
  EXPECT_THAT(session.get(), IsOk());
}

TEST_F(ClientTest, GivesUpOnAServerThatStaysAway) {
  StartServer();
  const client::Session session = NewSession({.resume_timeout_seconds = 0.1});
  server_.reset();
  EXPECT_THAT(session.Process(MatchesFrame(0)), Fails(kUnavailable, "gave up after 0.1 s"));
  const auto stream = session.OpenStream(Collect());
  ASSERT_THAT(stream->Send(MatchesFrame(0)), IsOk());
  EXPECT_THAT(stream->Finish(), Fails(kUnavailable, "gave up after 0.1 s"));
  EXPECT_THAT(Connect({.connect_timeout_seconds = 0.1}).CreateSession(SheetRequest()),
              Fails(kUnavailable, "cannot reach a server at " + options_.listen));
}

// A port whose connections the kernel accepts, and nobody reads.
class SilentPort {
 public:
  SilentPort() {
    sockaddr_in address{};
    address.sin_family = AF_INET;
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    address.sin_port = htons(port_);
    EXPECT_EQ(bind(socket_, reinterpret_cast<sockaddr*>(&address), sizeof address), 0);
    listen(socket_, 8);
  }
  ~SilentPort() { close(socket_); }

  std::string address() const { return Loopback(port_); }

 private:
  const int port_ = FreePort();
  const int socket_ = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
};

TEST_F(ClientTest, GivesUpOnASilentPortOrWhenInterrupted) {
  const SilentPort port;
  options_.listen = port.address();
  EXPECT_THAT(Connect({.connect_timeout_seconds = 1}).CreateSession(SheetRequest()),
              Fails(kUnavailable, "gave up after 1 s: the server does not answer"));
  EXPECT_THAT(
      Connect({.connect_timeout_seconds = 3600, .interrupted = [&] { return ++count_ > 3; }})
          .CreateSession(SheetRequest()),
      Fails(kCancelled, "interrupted"));
}

TEST_F(ClientTest, ATemplateMayTakeLongerToSendThanTheTimeout) {
  StartServer();
  const v1::CreateSessionRequest request = VideoRequest();
  const SlowLink link(server_->port(), 8.0 * static_cast<double>(request.ByteSizeLong()) / 5, 0);
  options_.listen = link.address();
  EXPECT_THAT(Connect({.connect_timeout_seconds = 3}).CreateSession(request), IsOk());
}

TEST_F(ClientTest, DoesNotFightForASessionThatWasTakenOver) {
  StartServer();
  const client::Session session = NewSession();
  const auto first = session.OpenStream(Collect());
  ASSERT_THAT(first->Send(MatchesFrame(0)), IsOk());
  ASSERT_TRUE(Eventually([&] { return count_ == 1; }));
  RawStream second = RawClient(options_.listen, session.info().id()).Stream();
  ASSERT_THAT(second.RoundTrip(MatchesFrame(1)), IsRightAnswerTo(1));
  first->Send(MatchesFrame(2)).IgnoreError();
  EXPECT_THAT(first->Finish(), Fails(kAborted, "a newer stream"));
}

TEST_F(ClientTest, NamesATlsFileThatIsWrong) {
  const TempFolder folder;
  const auto connect = client::Client::Connect;
  EXPECT_THAT(connect({.tls_ca = folder.Path("absent")}), Fails(kNotFound, "absent"));
  EXPECT_THAT(connect({.tls_ca = folder.Write("junk", "junk")}), Fails(kInvalidArgument, "PEM"));
  EXPECT_THAT(connect({.tls_cert = "alone"}), Fails(kInvalidArgument, "together"));
}

}  // namespace
}  // namespace lamina::testing
