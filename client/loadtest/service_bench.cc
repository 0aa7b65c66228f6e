// The service's figures against their targets. The server is a process of its own, on loopback.

#include <absl/strings/str_format.h>
#include <turbojpeg.h>

#include <CLI/CLI.hpp>
#include <cmath>
#include <future>
#include <iostream>
#include <thread>

#include "lamina/client/library/connection.h"
#include "lamina/client/library/encode_frame.h"
#include "lamina/client/loadtest/recorder.h"
#include "lamina/client/loadtest/target_table.h"
#include "lamina/server/server.h"
#include "lamina/server/testing/flood.h"
#include "lamina/server/testing/raw_client.h"
#include "lamina/server/testing/requests.h"
#include "lamina/server/testing/system.h"

namespace lamina::loadtest {
namespace {

class ServerProcess {
 public:
  explicit ServerProcess(const std::string& idle_timeout = "300",
                         const std::vector<std::string>& settings = {})
      : process_({LAMINA_SERVER_PROGRAM, "--workers", "2", "--listen", address_, "--metrics-listen",
                  testing::Loopback(http_port_), "--idle-timeout", idle_timeout, "--log-level",
                  "warning"},
                 settings) {
    if (!testing::Eventually([&] { return testing::Fetch(http_port_, "/readyz").has_value(); })) {
      throw std::runtime_error("the server did not start: " + process_.Output());
    }
  }

  client::Client Connect() const { return client::Client::Connect({.address = address_}).value(); }
  const std::string& address() const { return address_; }
  double Metric(const std::string& series) const { return testing::ReadMetric(http_port_, series); }
  double Megabytes() const { return Metric("process_resident_memory_bytes") / 1e6; }
  double PeakMebibytes() const { return process_.PeakMebibytes(); }

  LoadReport Load(const Workload& workload, const LoadOptions& options) const {
    return RunLoad([this] { return Connect(); }, workload, options).value();
  }

  // Detectors train in the background, which is not what is measured here.
  void WarmUp(const Workload& workload) const {
    Load(workload, {.seconds = 0.5});
    testing::Eventually([&] {
      const double before = Metric("process_cpu_seconds_total");
      std::this_thread::sleep_for(std::chrono::seconds(1));
      return Metric("process_cpu_seconds_total") - before < 0.02;
    });
  }

  // Resident MB, four times a second while `work` runs.
  std::vector<double> WatchMemory(const std::function<void()>& work) const {
    std::vector<double> samples;
    std::future<void> running = std::async(std::launch::async, work);
    while (running.wait_for(std::chrono::milliseconds(250)) == std::future_status::timeout) {
      samples.push_back(Megabytes());
    }
    running.get();
    return samples;
  }

 private:
  const std::string address_ = testing::Loopback(testing::FreePort());
  const int http_port_ = testing::FreePort();
  const testing::Process process_;
};

// The median time in which libjpeg-turbo decodes the picture to grey.
double DecodeMs(const std::string& jpeg) {
  const std::unique_ptr<void, int (*)(void*)> decoder(tjInitDecompress(), tjDestroy);
  const auto* bytes = reinterpret_cast<const unsigned char*>(jpeg.data());
  int width = 0, height = 0, sampling = 0, colours = 0;
  if (tjDecompressHeader3(decoder.get(), bytes, jpeg.size(), &width, &height, &sampling,
                          &colours)) {
    throw std::runtime_error("--unit-jpeg is not a JPEG file");
  }
  std::vector<unsigned char> grey(size_t{1} * width * height);
  std::vector<double> times(200);
  for (double& ms : times) {
    const Clock::time_point start = Clock::now();
    tjDecompress2(decoder.get(), bytes, jpeg.size(), grey.data(), width, 0, height, TJPF_GRAY, 0);
    ms = std::chrono::duration<double, std::milli>(Clock::now() - start).count();
  }
  return Summarize(times).p50;
}

class Bench : public TargetTable {
 public:
  double seconds = 20;
  double churn_seconds = 600;
  std::string unit_jpeg;

  void RoundTrip() {
    const ServerProcess server;
    server.WarmUp(video_);
    const double unit = DecodeMs(unit_jpeg.empty() ? video_.frames[0].image().data()
                                                   : testing::ReadText(unit_jpeg));
    Note(unit_jpeg.empty() ? "D, on a generated frame (ms)" : "D (ms)", unit);
    for (const Workload* workload : {&video_, &matches_}) {
      const LoadReport report = server.Load(*workload, {.fps = 0, .seconds = seconds / 2});
      AtMost(workload == &video_ ? "round trip above the work, JPEG, median (D)"
                                 : "round trip above the work, matches, median (D)",
             report.errors == 0 ? report.overhead_ms.p50 / unit : NAN, 0.3);
    }
  }

  void Workers() {
    const auto throughput = [&](int workers) {
      const auto server = server::Server::Start({.listen = "", .workers = workers}).value();
      return RunLoad([&] { return client::Client::OnChannel(server->InProcessChannel()); },
                     matches_, {.streams = 6, .fps = 0, .seconds = seconds / 2})
          .value()
          .throughput_fps;
    };
    const double one = throughput(1);
    Note("one worker, matches, in process (frames/s)", one);
    const double ratio = throughput(2) / one;
    Row("two workers against one", ratio, ">= 1.8", ratio >= 1.8);
  }

  void SixStreams() {
    const ServerProcess server;
    server.WarmUp(video_);
    const LoadReport report = server.Load(video_, {.streams = 6, .fps = 30, .seconds = seconds});
    const double dropped = 100.0 * report.dropped / report.sent;
    AtMost("6 streams at 30 fps: errors", report.errors, 0);
    Row("6 streams at 30 fps: dropped (%)", dropped, "< 2", dropped < 2);
    AtMost("6 streams at 30 fps: p99 (ms)", report.latency_ms.p99, 100);
    Note("6 streams at 30 fps: p50 (ms)", report.latency_ms.p50);
    Note("6 streams at 30 fps: surface not found", report.not_found);
  }

  void Overload() {
    const ServerProcess server;
    server.WarmUp(video_);
    const double capacity =
        server.Load(video_, {.streams = 6, .fps = 0, .seconds = seconds / 4}).throughput_fps;
    Note("capacity of 2 workers, JPEG (frames/s)", capacity);
    const LoadOptions triple = {.streams = static_cast<int>(std::ceil(3 * capacity / 30)),
                                .seconds = 3 * seconds,
                                .warmup_seconds = 3};
    LoadReport report;
    const std::vector<double> memory =
        server.WatchMemory([&] { report = server.Load(video_, triple); });
    Note("three times capacity: streams at 30 fps", triple.streams);
    Note("three times capacity: answered (frames/s)", report.throughput_fps);
    AtMost("three times capacity: errors", report.errors, 0);
    AtMost("three times capacity: p99 (ms)", report.latency_ms.p99, 100);
    Flat("three times capacity", memory);
  }

  // Each session has a connection of its own. Some bring a new template, and some are abandoned.
  void Churn() {
    constexpr double kSessionsPerSecond = 20;
    const ServerProcess server(absl::StrCat(churn_seconds / 30));
    int sessions = 0;
    int errors = 0;
    const std::vector<double> memory = server.WatchMemory([&] {
      const Clock::time_point start = Clock::now();
      while (Clock::now() < After(start, churn_seconds)) {
        errors += !Visit(server, sessions++);
        std::this_thread::sleep_until(After(start, sessions / kSessionsPerSecond));
      }
    });
    Note(absl::StrFormat("churn: sessions in %g s", churn_seconds), sessions);
    AtMost("churn: errors", errors, 0);
    Flat("churn", memory);
  }

  void IdleSessions() {
    const ServerProcess server("3600");
    server.WarmUp(video_);
    const double before = server.Megabytes();
    const client::Client client = server.Connect();
    std::vector<client::Session> sessions;
    while (sessions.size() < 1000) {
      sessions.push_back(client.CreateSession(video_.session).value());
      // So that it holds the state of a session that has tracked.
      for (int i = 0; i < 2; ++i) sessions.back().Process(video_.frames[i]).value();
    }
    const double added = server.Megabytes() - before;
    Note("server with one template (MB)", before);
    Row("1,000 idle sessions on it add (MB)", added, "< 100", added < 100);
  }

  // Each stream writes as fast as it may, and all share one copy of the frame.
  void Memory() {
    constexpr int kStreams = 200;
    constexpr int kFrames = 5;
    const ServerProcess server("300", {"LAMINA_MAX_MEMORY=2GiB"});
    const v1::CreateSessionRequest request = testing::PhotoRequest(640, 3840);
    const grpc::ByteBuffer frame =
        client::EncodeFrame(testing::EnlargedFrame(0, 3840, testing::Encoding::kRgb), false)
            .value();
    const auto connect = [&] { return client::OpenChannel({.address = server.address()}).value(); };
    for (int i = 0; i < kStreams; ++i)
      testing::RawClient(connect(), absl::StrCat(i)).Create(request).value();
    std::vector<std::future<int>> streams(kStreams);
    for (int i = 0; i < kStreams; ++i) {
      streams[i] = std::async(std::launch::async, testing::Flood, connect(), absl::StrCat(i), frame,
                              kFrames);
    }
    int meshes = 0;
    for (std::future<int>& stream : streams) meshes += stream.get();
    AtMost("200 lossless raw 4K streams: frames lost", kStreams * kFrames - meshes, 0);
    AtMost("200 lossless raw 4K streams: peak (MiB)", server.PeakMebibytes(), 2048);
  }

  // The stream's frames are served while new sessions, each on its own connection, send slow ones.
  void Fairness() {
    const ServerProcess server;
    server.WarmUp(video_);
    v1::CreateSessionRequest request = testing::SheetRequest(1000);
    request.mutable_surface()->mutable_model()->set_control_count(400);
    const v1::Frame slow = testing::MatchesFrame(0, 100'000, 1000);
    std::atomic<double> slowest = 0;
    std::vector<std::jthread> greedy(6);
    for (std::jthread& thread : greedy) {
      thread = std::jthread([&](const std::stop_token& stop) {
        while (!stop.stop_requested()) {
          const auto result = server.Connect().CreateSession(request).value().Process(slow);
          slowest = std::max(slowest.load(), result.value().seconds().total());
        }
      });
    }
    const LoadReport report = server.Load(video_, {.seconds = seconds, .warmup_seconds = 3});
    greedy.clear();
    Note("beside 6 slow new sessions: their slowest (s)", slowest);
    Note("beside 6 slow new sessions: dropped (%)", 100.0 * report.dropped / report.sent);
    AtMost("beside 6 slow new sessions: p99 (ms)", report.latency_ms.p99, 100);
    Note("beside 6 slow new sessions: longest wait (ms)", report.latency_ms.max);
  }

 private:
  bool Visit(const ServerProcess& server, int number) const {
    const Workload& workload = number % 4 == 0 ? video_ : matches_;
    v1::CreateSessionRequest request = workload.session;
    if (number % 20 == 1 || number % 200 == 0) {
      request.mutable_surface()->mutable_model()->set_seed(number);
    }
    testing::RawClient visitor(client::OpenChannel({.address = server.address()}).value(),
                               absl::StrCat(number));
    if (!visitor.Create(request).ok()) return false;
    testing::RawStream stream = visitor.Stream();
    const bool answered = stream.RoundTrip(workload.frames[0]).has_seconds();
    stream.Write(workload.frames[1]);
    if (number % 3 == 0) {
      stream.Cancel();
      return answered;
    }
    stream.CloseSend();
    return answered && stream.End().ok() && visitor.Delete().ok();
  }

  // Compares medians of the second and the last quarter; in the first, caches fill.
  void Flat(const std::string& name, const std::vector<double>& memory) {
    const auto quarter = [&](size_t index) {
      return Summarize({memory.begin() + memory.size() * index / 4,
                        memory.begin() + memory.size() * (index + 1) / 4})
          .p50;
    };
    for (size_t i = 0; i < 4; ++i) {
      Note(absl::StrCat(name, ": memory in quarter ", i + 1, " (MB)"), quarter(i));
    }
    AtMost(name + ": growth of memory (%)", 100 * (quarter(3) / quarter(1) - 1), 5);
  }

  const Workload video_ = GenerateVideoWorkload().value();
  const Workload matches_ = GenerateMatchesWorkload().value();
};

int RunBench(int argc, char** argv) {
  const std::map<std::string, void (Bench::*)()> checks = {
      {"round-trip", &Bench::RoundTrip}, {"workers", &Bench::Workers},
      {"streams", &Bench::SixStreams},   {"overload", &Bench::Overload},
      {"idle", &Bench::IdleSessions},    {"churn", &Bench::Churn},
      {"memory", &Bench::Memory},        {"fairness", &Bench::Fairness}};
  std::vector<std::string> chosen = {"round-trip", "workers", "streams",  "overload",
                                     "idle",       "memory",  "fairness", "churn"};
  Bench bench;
  CLI::App app("Measures the service against its targets.", "bench-service");
  app.add_option("checks", chosen, "Which to run; all if none is named")
      ->check(CLI::IsMember(checks));
  app.add_option("--seconds", bench.seconds, "Scales all but the churn")->capture_default_str();
  app.add_option("--churn-seconds", bench.churn_seconds)->capture_default_str();
  app.add_option("--unit-jpeg", bench.unit_jpeg, "The picture whose decoding time is the unit D")
      ->check(CLI::ExistingFile);
  CLI11_PARSE(app, argc, argv);
  for (const std::string& name : chosen) (bench.*checks.at(name))();
  return bench.missed() ? 1 : 0;
}

}  // namespace
}  // namespace lamina::loadtest

int main(int argc, char** argv) {
  try {
    return lamina::loadtest::RunBench(argc, argv);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
