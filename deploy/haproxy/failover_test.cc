// Three lamina-server processes behind HAProxy with haproxy.cfg as it is shipped.

#include <atomic>
#include <csignal>
#include <list>

#include "lamina/server/testing/raw_client.h"
#include "lamina/server/testing/server_test_base.h"
#include "name_server.h"

namespace lamina::testing {
namespace {

constexpr int kReplicas = 3;

// Streams without pause, losslessly, and checks that each frame is answered once and in order.
class BusyCamera {
 public:
  explicit BusyCamera(const client::Client& client)
      : stream_(client.CreateSession(SheetRequest())
                    .value()
                    .OpenStream([this](const v1::FrameResult& result) {
                      EXPECT_EQ(result.id(), answered_++);
                      EXPECT_FALSE(result.vertices().empty()) << result.reason();
                    })),
        sender_([this](const std::stop_token& stop) {
          for (v1::Frame frame = MatchesFrame(0); !stop.stop_requested();) {
            // Bursts, so that there are frames in flight without the test using up the machine.
            if (sent_ % 4 == 0) std::this_thread::sleep_for(std::chrono::milliseconds(60));
            frame.set_id(sent_++);
            ASSERT_THAT(stream_->Send(frame), IsOk());
          }
        }) {}

  bool MakesProgress() const {
    const uint64_t goal = sent_ + 1;
    return Eventually([&] { return answered_ >= goal; });
  }

  // Returns how often it resumed.
  int Stop() {
    sender_ = {};
    EXPECT_THAT(stream_->Finish(), IsOk());
    EXPECT_EQ(answered_, sent_);
    return stream_->resumptions();
  }

 private:
  std::atomic<uint64_t> sent_ = 0;
  std::atomic<uint64_t> answered_ = 0;
  std::unique_ptr<client::Stream> stream_;
  std::jthread sender_;
};

class FailoverTest : public ::testing::Test {
 protected:
  void SetUp() override {
    for (int i = 0; i < kReplicas; ++i) StartReplica(i);
    ASSERT_TRUE(ProxySees(kReplicas)) << proxy_.Output();
  }

  static std::string Host(int replica) { return "127.0.0." + std::to_string(replica + 2); }

  void StartReplica(int i) {
    replicas_[i] = std::make_unique<Process>(
        std::vector<std::string>{LAMINA_SERVER_PROGRAM, "--workers", "1", "--listen",
                                 Host(i) + ":" + std::to_string(grpc_port_), "--metrics-listen",
                                 Host(i) + ":" + std::to_string(ready_port_)},
        settings_);
  }

  double ReplicaMetric(int replica, const std::string& series) const {
    return ReadMetric(ready_port_, series, Host(replica));
  }

  bool ProxySees(int count) const {
    return Eventually([&] {
      int ready = 0;
      for (int i = 0; i < kReplicas; ++i) ready += ReplicaMetric(i, "lamina_ready") == 1;
      return ready == count &&
             ReadMetric(stats_port_, "haproxy_backend_active_servers{proxy=\"replicas\"}") == count;
    });
  }

  bool MetricOfProxyBecomes(const std::string& name, size_t value) const {
    return Eventually(
        [&] { return ReadMetric(stats_port_, name + "{proxy=\"replicas\"}") == value; });
  }

  client::Client Connect(client::ClientOptions options = {}) const {
    options.address = Loopback(proxy_port_);
    options.connect_timeout_seconds = 60;
    return client::Client::Connect(options).value();
  }

  void RestartWith(const std::vector<std::string>& settings) {
    settings_ = settings;
    for (auto& replica : replicas_) replica.reset();
    SetUp();
  }

  // Adds cameras until the replica has one.
  void Occupy(int replica) {
    while (ReplicaMetric(replica, "lamina_streams") < 1) {
      ASSERT_LT(cameras_.size(), 80) << "no session is hashed to replica " << replica;
      ASSERT_TRUE(cameras_.emplace_back(Connect()).MakesProgress());
    }
  }

  void ExpectProgress() const {
    for (const BusyCamera& camera : cameras_)
      EXPECT_TRUE(camera.MakesProgress()) << proxy_.Output();
  }

  int StopCameras() {
    int resumed = 0;
    for (BusyCamera& camera : cameras_) resumed += camera.Stop() > 0;
    return resumed;
  }

  std::vector<std::string> settings_;
  const int grpc_port_ = FreePort();
  const int ready_port_ = FreePort();
  const int proxy_port_ = FreePort();
  const int stats_port_ = FreePort();
  std::array<std::unique_ptr<Process>, kReplicas> replicas_;
  const NameServer names_{kReplicas};
  const Process proxy_{{"haproxy", "-db", "-f", LAMINA_DEPLOY_DIR "/haproxy/haproxy.cfg"},
                       {"LAMINA_DNS=" + Loopback(names_.port()), "LAMINA_REPLICAS=replicas.test",
                        "LAMINA_REPLICA_PORT=" + std::to_string(grpc_port_),
                        "LAMINA_READY_PORT=" + std::to_string(ready_port_),
                        "LAMINA_PROXY_LISTEN=" + Loopback(proxy_port_),
                        "LAMINA_PROXY_METRICS=" + Loopback(stats_port_)}};
  std::list<BusyCamera> cameras_;
};

TEST_F(FailoverTest, AKilledReplicaLosesNoFrameAndMovesOnlyItsOwnSessions) {
  Occupy(0);
  Occupy(1);
  const double affected = ReplicaMetric(1, "lamina_streams");
  // Frozen first, so that it certainly dies with frames unanswered.
  replicas_[1]->Signal(SIGSTOP);
  std::this_thread::sleep_for(std::chrono::milliseconds(150));
  replicas_[1]->Signal(SIGKILL);
  ExpectProgress();
  EXPECT_TRUE(ProxySees(kReplicas - 1));
  EXPECT_EQ(StopCameras(), affected);
}

TEST_F(FailoverTest, AFrozenReplicaLosesItsSessionsToTheOthers) {
  Occupy(0);
  Occupy(1);
  replicas_[1]->Signal(SIGSTOP);
  ExpectProgress();
  EXPECT_TRUE(MetricOfProxyBecomes("haproxy_backend_current_sessions", cameras_.size()));
  EXPECT_GE(StopCameras(), 1);
}

TEST_F(FailoverTest, AClientGivesUpOnASilentProxy) {
  const client::Session session =
      Connect({.resume_timeout_seconds = 1}).CreateSession(SheetRequest()).value();
  const auto stream = session.OpenStream(nullptr);
  proxy_.Signal(SIGSTOP);
  ASSERT_THAT(stream->Send(MatchesFrame(0)), IsOk());
  EXPECT_THAT(stream->Finish(),
              Fails(absl::StatusCode::kUnavailable, "after 1 s: the server does not answer"));
}

// With a client that cannot resume, and so would lose frames.
TEST_F(FailoverTest, ADrainingReplicaKeepsItsStreams) {
  RestartWith({"LAMINA_DRAIN_DELAY=600"});
  RawClient client(Loopback(proxy_port_), "a");
  ASSERT_TRUE(Eventually([&] { return client.Create(SheetRequest()).ok(); }));
  RawStream stream = client.Stream();
  ASSERT_THAT(stream.RoundTrip(MatchesFrame(0)), IsRightAnswerTo(0));
  for (const auto& replica : replicas_) replica->Signal(SIGTERM);
  ASSERT_TRUE(ProxySees(0));
  EXPECT_THAT(client.Get(), Fails(absl::StatusCode::kUnavailable, "no replica is ready"));
  EXPECT_THAT(stream.RoundTrip(MatchesFrame(1)), IsRightAnswerTo(1));
}

TEST_F(FailoverTest, ARefusalInMidUploadKeepsItsReason) {
  const TempFolder folder;
  RestartWith({"LAMINA_TOKEN_FILE=" + folder.Write("tokens", "secret")});
  const v1::CreateSessionRequest large = PhotoRequest(1920, 640);
  for (int i = 0; i < 5; ++i) {
    EXPECT_THAT(Connect({.token = "wrong"}).CreateSession(large),
                Fails(absl::StatusCode::kUnauthenticated, "not known"));
  }
}

TEST_F(FailoverTest, RestartingTheReplicasInTurnLosesNoFrame) {
  for (int i = 0; i < kReplicas; ++i) Occupy(i);
  for (int i = 0; i < kReplicas; ++i) {
    replicas_[i]->Signal(SIGTERM);
    EXPECT_EQ(replicas_[i]->Wait(), 0);
    ExpectProgress();
    StartReplica(i);
    ASSERT_TRUE(ProxySees(kReplicas)) << proxy_.Output();
  }
  ExpectProgress();
  EXPECT_EQ(StopCameras(), cameras_.size());
}

TEST_F(FailoverTest, LargeFramesAndRefusalsPassThrough) {
  const client::Session session = Connect().CreateSession(PhotoRequest(640, 1920)).value();
  EXPECT_THAT(session.Process(EnlargedFrame(0, 1920, Encoding::kBgr)).value(), IsRightAnswerTo(0));
  EXPECT_THAT(Connect().CreateSession({}), Fails(absl::StatusCode::kInvalidArgument, "fx"));
}

}  // namespace
}  // namespace lamina::testing
