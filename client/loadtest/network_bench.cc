// What cropping saves and costs, against its targets. Frames are raw grey, as from a video.

#include "lamina/client/loadtest/recorder.h"
#include "lamina/client/loadtest/target_table.h"
#include "lamina/core/synth/video.h"
#include "lamina/proto/convert/convert.h"
#include "lamina/server/server.h"
#include "lamina/server/testing/slow_link.h"
#include "lamina/server/testing/system.h"

namespace lamina::loadtest {
namespace {

constexpr int kFilmFrames = 40;

struct Film {
  Film(int width, int height, const synth::SceneOptions& options = {})
      : scene([&] {
          synth::SceneOptions sized = options;
          sized.camera = synth::MakeCamera(width, height);
          return sized;
        }()) {
    // Folds take a dense mesh to render, which the template need not be.
    synth::SceneOptions dense = options;
    dense.camera = scene.camera();
    if (options.vertex_count != 0) dense.vertex_count = 5000;
    const synth::Video video{synth::Scene(dense)};
    AppearanceSource appearance = video.TextureSource();
    appearance.mapping = TextureMapping{scene.shape().corner_uvs};
    *workload.session.mutable_surface() = ToProto(TemplateSource{scene.mesh(), appearance});
    *workload.session.mutable_camera() = ToProto(scene.camera());
    for (int id = 0; id < kFilmFrames; ++id) {
      v1::Frame& frame = workload.frames.emplace_back();
      frame.set_id(id);
      *frame.mutable_image() = ToProto(synth::ViewOf(video.Grey(id)));
    }
  }

  synth::Scene scene;
  Workload workload;
};

// Of the frames after the first, which is whole in any case.
struct Playback {
  double error_mm = 0;
  double kilobytes = 0;
  double server_ms = 0;
};

Playback Play(const Film& film, int port, bool whole_frames) {
  const client::Client client =
      client::Client::Connect({.address = testing::Loopback(port), .whole_frames = whole_frames})
          .value();
  std::vector<double> errors, times;
  std::atomic<bool> begun = false;
  const auto stream =
      client.CreateSession(film.workload.session)
          .value()
          .OpenStream([&](const v1::FrameResult& result) {
            if (!begun.exchange(true)) return;
            errors.push_back(synth::RmsError(UnpackPoints(result.vertices()),
                                             film.scene.Truth(static_cast<double>(result.id()))));
            times.push_back(1e3 * result.seconds().total());
          });
  int64_t first_bytes = 0;
  for (const v1::Frame& frame : film.workload.frames) {
    stream->Send(frame).IgnoreError();  // Finish reports it.
    if (frame.id() > 0) continue;
    testing::Eventually([&] { return begun.load(); });
    first_bytes = stream->traffic().bytes;
  }
  if (const absl::Status status = stream->Finish(); !status.ok())
    throw std::runtime_error(status.ToString());
  return {Summarize(errors).mean,
          static_cast<double>(stream->traffic().bytes - first_bytes) / 1e3 / (kFilmFrames - 1),
          Summarize(times).p50};
}

// Returns the server's time for a cropped frame: the best of a few runs, as the machine is shared.
double CompareWithWholeFrames(const std::string& name, const Film& film, int port,
                              TargetTable& table) {
  const Playback whole = Play(film, port, true);
  Playback cropped = Play(film, port, false);
  table.AtMost(name + ": a tracked frame (KB)", cropped.kilobytes, 70);
  table.Note(name + ": whole over cropped bytes", whole.kilobytes / cropped.kilobytes);
  table.Note(name + ": error of whole frames (mm)", whole.error_mm);
  table.AtMost(name + ": cropped over whole error", cropped.error_mm / whole.error_mm, 1.15);
  for (int i = 0; i < 3; ++i)
    cropped.server_ms = std::min(cropped.server_ms, Play(film, port, false).server_ms);
  return cropped.server_ms;
}

LoadReport StreamOver(double megabits, const Film& film, int port) {
  const testing::SlowLink link(port, 1e6 * megabits, 0.1);
  return RunLoad([&] { return client::Client::Connect({.address = link.address()}); },
                 film.workload, {.seconds = 8, .warmup_seconds = 2})
      .value();
}

int RunNetworkBench() {
  const auto server =
      server::Server::Start(
          {.listen = testing::Loopback(0), .workers = 1, .limits = {.wide_windows = true}})
          .value();
  TargetTable table;
  const Film hd(1920, 1080);
  const double hd_ms = CompareWithWholeFrames("1080p", hd, server->port(), table);
  const double uhd_ms = CompareWithWholeFrames("4K", Film(3840, 2160), server->port(), table);
  table.AtMost("server's time, 4K over 1080p", uhd_ms / hd_ms, 1.3);
  CompareWithWholeFrames("1080p, near", Film(1920, 1080, {.fill = 0.85, .seed = 1}), server->port(),
                         table);
  for (const auto& [name, deformation] : {std::pair("1080p, cloth", synth::Deformation::kDrape),
                                          {"1080p, creased", synth::Deformation::kCreases}}) {
    const Film film(1920, 1080, {.vertex_count = 1000, .deformation = deformation});
    CompareWithWholeFrames(name, film, server->port(), table);
  }

  const LoadReport fast = StreamOver(20, hd, server->port());
  table.AtMost("20 Mbit/s, 50 ms each way: not answered (%)",
               100 - 100.0 * (fast.answered - fast.not_found) / fast.sent, 2);
  table.Note("20 Mbit/s, 50 ms each way: p99 (ms)", fast.latency_ms.p99);
  const LoadReport slow = StreamOver(5, hd, server->port());
  table.Note("5 Mbit/s, 50 ms each way: meshes a second",
             (slow.answered - slow.not_found) / slow.options.seconds);
  table.Note("5 Mbit/s, 50 ms each way: p99 (ms)", slow.latency_ms.p99);
  table.AtMost("5 Mbit/s, 50 ms each way: errors", slow.errors, 0);
  table.AtMost("longest wait, 5 over 20 Mbit/s", slow.latency_ms.max / fast.latency_ms.max, 4);
  return table.missed() ? 1 : 0;
}

}  // namespace
}  // namespace lamina::loadtest

int main() {
  try {
    return lamina::loadtest::RunNetworkBench();
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
