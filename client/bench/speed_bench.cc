// The cost of a frame on one core. scripts/bench holds the counters to their targets.
//
// Usage: speed_bench [benchmark flags] [SCENES]. SCENES holds the folders kinect-paper-video,
// creased-video, cloth-video, sheet and dome; without it, generated scenes of the same sizes stand
// in for them.
#include <benchmark/benchmark.h>
#include <sys/resource.h>
#include <turbojpeg.h>

#include <algorithm>
#include <cmath>
#include <ctime>
#include <functional>
#include <limits>
#include <numeric>

#include "lamina/client/bench/isolated_cost.h"
#include "lamina/client/formats/camera/camera_file.h"
#include "lamina/client/formats/mesh/mesh_file.h"
#include "lamina/client/formats/points/point_tables.h"
#include "lamina/core/solve/statistics.h"
#include "lamina/core/trials/trials.h"

namespace lamina {
namespace {

using formats::Path;
using synth::ShapeKind;
using Jpeg = std::vector<uint8_t>;

constexpr int kPlays = 3;
constexpr int kStandInFrames = 60;

Path scenes;

Jpeg ReadBytes(const Path& path) {
  const std::string bytes = formats::ReadFile(path).value();
  return {bytes.begin(), bytes.end()};
}

Camera ReadCamera(const Path& scene) {
  return formats::ParseCamera(formats::ReadText(scene / "camera.yaml").value()).value();
}

std::vector<Jpeg> ReadFrames(const Path& scene) {
  const std::vector<Path> paths = formats::ListFiles(scene / "frames").value();
  std::vector<Jpeg> frames;
  frames.reserve(paths.size());
  for (const Path& path : paths) frames.push_back(ReadBytes(path));
  return frames;
}

// Of this thread's CPU time, so that other programs disturb it less.
float Milliseconds(const std::function<void()>& work) {
  timespec start = {};
  timespec end = {};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &start);
  work();
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &end);
  return 1e3 * (end.tv_sec - start.tv_sec) + 1e-6 * (end.tv_nsec - start.tv_nsec);
}

// The unit D.
void DecodeUnitFrame() {
  static const Jpeg jpeg = scenes.empty()
                               ? synth::Video().Jpeg(50)
                               : ReadBytes(scenes / "kinect-paper-video/frames/000050.jpg");
  static const std::unique_ptr<void, int (*)(void*)> decoder(tjInitDecompress(), tjDestroy);
  static std::vector<uint8_t> grey(size_t{640} * 480);
  if (tjDecompress2(decoder.get(), jpeg.data(), jpeg.size(), grey.data(), 640, 0, 480, TJPF_GRAY,
                    0) != 0) {
    throw std::runtime_error(tjGetErrorStr2(decoder.get()));
  }
}

// Times `process` for frames 0 to count - 1. D is timed between them, so both see the same machine.
void TimeFrames(benchmark::State& state, int count,
                const std::function<FrameResult(int)>& process) {
  std::vector<float> times, units, decode, detect, align, solve;
  double found = 0;
  for ([[maybe_unused]] auto _ : state) {
    for (int frame = 0; frame < count; ++frame) {
      FrameResult result;
      units.push_back(Milliseconds(DecodeUnitFrame));
      times.push_back(Milliseconds([&] { result = process(frame); }));
      found += result.status != FrameStatus::kNotFound;
      decode.push_back(1e3 * result.seconds.decode);
      detect.push_back(1e3 * result.seconds.detect);
      align.push_back(1e3 * result.seconds.align);
      solve.push_back(1e3 * result.seconds.solve);
    }
  }
  state.counters = {{"found", found / times.size()},
                    {"mean_ms", std::reduce(times.begin(), times.end()) / times.size()},
                    {"ms", MedianOf(times)},
                    {"D_ms", MedianOf(units)},
                    {"decode", MedianOf(decode)},
                    {"detect", MedianOf(detect)},
                    {"align", MedianOf(align)},
                    {"solve", MedianOf(solve)}};
}

// Plays the frames forward and back.
void TimeVideo(benchmark::State& state, Tracker& tracker, const std::vector<Jpeg>& frames) {
  const int last = frames.size() - 1;
  benchmark::DoNotOptimize(tracker.Process(synth::ViewOf(frames[0])));
  TimeFrames(state, 2 * last, [&](int i) {
    return tracker.Process(synth::ViewOf(frames[last - std::abs(i + 1 - last)])).value();
  });
}

std::vector<Jpeg> Film(const synth::Video& video, int count) {
  std::vector<Jpeg> frames(count);
  for (int frame = 0; frame < count; ++frame) frames[frame] = video.Jpeg(frame);
  return frames;
}

void TimeGeneratedVideo(benchmark::State& state, ShapeKind shape, int vertices, int width,
                        int height) {
  const synth::Video video(
      synth::Scene(
          {.shape = shape, .vertex_count = vertices, .camera = synth::MakeCamera(width, height)}),
      {.texture_width = 640});
  TimeVideo(state, *MakeTracker(video), Film(video, width > 640 ? 8 : 30));
}

void TimeGeneratedMatches(benchmark::State& state, ShapeKind shape, int vertices, int inliers,
                          bool independent) {
  const synth::Scene scene({.shape = shape, .vertex_count = vertices});
  std::vector<std::vector<Correspondence>> frames(40);
  for (int frame = 0; frame < std::ssize(frames); ++frame) {
    frames[frame] =
        scene.MatchesAt(frame, {.inliers = inliers, .outlier_share = 0.3}).As<Correspondence>();
  }
  const auto tracker =
      MakeTracker({scene.mesh()}, scene.camera(), {.tracking = {.independent = independent}});
  TimeFrames(state, frames.size(),
             [&](int frame) { return tracker->Process(frames[frame]).value(); });
}

void TrackedFrame(benchmark::State& state) {
  if (scenes.empty()) return TimeGeneratedVideo(state, ShapeKind::kSheet, 81, 640, 480);
  const Path scene = scenes / "kinect-paper-video";
  const Jpeg photo = ReadBytes(scene / "reference.png");
  const Camera camera = ReadCamera(scene);
  const TemplateSource source{formats::ReadMesh(scene / "template.obj").value().mesh,
                              AppearanceSource{synth::ViewOf(photo), PhotoMapping{camera}}};
  TimeVideo(state, *MakeTracker(source, camera), ReadFrames(scene));
}

// Each iteration plays the frames forward with a new tracker, and each frame after the first counts
// with its least time: noise only ever adds, and would otherwise decide the percentile.
void TimePlays(benchmark::State& state, const TemplateSource& source, const Camera& camera,
               const std::vector<Jpeg>& frames) {
  std::vector<float> times(frames.size() - 1, std::numeric_limits<float>::infinity());
  std::vector<float> units = times;
  double found = 0;
  for ([[maybe_unused]] auto _ : state) {
    const auto tracker = MakeTracker(source, camera);
    benchmark::DoNotOptimize(tracker->Process(synth::ViewOf(frames[0])));
    for (size_t i = 0; i < times.size(); ++i) {
      FrameResult result;
      const auto process = [&] { result = tracker->Process(synth::ViewOf(frames[i + 1])).value(); };
      units[i] = std::min(units[i], Milliseconds(DecodeUnitFrame));
      times[i] = std::min(times[i], Milliseconds(process));
      found += result.status != FrameStatus::kNotFound;
    }
  }
  std::ranges::sort(times);
  const auto p99_rank = static_cast<size_t>(std::ceil(0.99 * times.size()));
  state.counters = {{"found", found / (state.iterations() * times.size())},
                    {"mean_ms", std::reduce(times.begin(), times.end()) / times.size()},
                    {"p99_ms", times[p99_rank - 1]},
                    {"D_ms", MedianOf(units)}};
}

void PlayPaper(benchmark::State& state) {
  if (scenes.empty()) {
    const synth::Video video(synth::Scene({.vertex_count = 81}));
    return TimePlays(state, {video.scene().mesh(), video.TextureSource()}, video.scene().camera(),
                     Film(video, kStandInFrames));
  }
  const Path scene = scenes / "kinect-paper-video";
  const Jpeg photo = ReadBytes(scene / "reference.png");
  const Camera camera = ReadCamera(scene);
  const TemplateSource source{formats::ReadMesh(scene / "template.obj").value().mesh,
                              AppearanceSource{synth::ViewOf(photo), PhotoMapping{camera}}};
  TimePlays(state, source, camera, ReadFrames(scene));
}

void PlayFolds(benchmark::State& state, const char* name, synth::Deformation stand_in) {
  if (scenes.empty()) {
    // Folds need a denser mesh to be rendered than a user would bring.
    const synth::Video video(synth::Scene(
        {.vertex_count = 5000, .deformation = stand_in, .camera = synth::MakeCamera(800, 600)}));
    const synth::Shape sheet = synth::MakeShape(ShapeKind::kSheet, 700);
    const AppearanceSource texture{synth::ViewOf(video.texture()),
                                   TextureMapping{sheet.corner_uvs}};
    return TimePlays(state, {sheet.mesh, texture}, video.scene().camera(),
                     Film(video, kStandInFrames));
  }
  const Path scene = scenes / name;
  const Jpeg image = ReadBytes(scene / "texture.png");
  const formats::MeshFile file = formats::ReadMesh(scene / "template.obj").value();
  const AppearanceSource texture{synth::ViewOf(image), TextureMapping{file.corner_uvs}};
  TimePlays(state, {file.mesh, texture}, ReadCamera(scene), ReadFrames(scene));
}

void Independent(benchmark::State& state, const char* name, ShapeKind stand_in, int inliers) {
  if (scenes.empty()) return TimeGeneratedMatches(state, stand_in, 0, inliers, true);
  const Path scene = scenes / name;
  const Mesh mesh = formats::ReadMesh(scene / "template.obj").value().mesh;
  const formats::Matches matches =
      formats::ParseMatches(formats::ReadText(scene / "matches.csv").value(), mesh).value();
  const auto tracker = MakeTracker({mesh}, ReadCamera(scene), {.tracking = {.independent = true}});
  TimeFrames(state, matches.size(),
             [&](int frame) { return tracker->Process(matches.at(frame)).value(); });
}

// Every frame follows one without the surface, which is not timed.
void Recover(benchmark::State& state) {
  const synth::Video video(synth::Scene({.speed = 5}), {.absent = {-1, 0}});
  const Jpeg absent = video.Jpeg(-1);
  const std::vector<Jpeg> frames = Film(video, 15);
  const auto surface =
      SurfaceTemplate::Create({video.scene().mesh(), video.TextureSource()}).value();
  std::vector<std::unique_ptr<Tracker>> trackers(frames.size());
  for (std::unique_ptr<Tracker>& tracker : trackers) {
    tracker = Tracker::Create(surface, video.scene().camera()).value();
    benchmark::DoNotOptimize(tracker->Process(synth::ViewOf(absent)));
  }
  TimeFrames(state, frames.size(),
             [&](int i) { return trackers[i]->Process(synth::ViewOf(frames[i])).value(); });
}

void Absent(benchmark::State& state) {
  const synth::Video video(synth::Scene(), {.absent = {0, 100}});
  TimeVideo(state, *MakeTracker(video), Film(video, 10));
}

void Precompute(benchmark::State& state) {
  const Mesh mesh = synth::MakeShape(ShapeKind::kDome, state.range(0)).mesh;
  for ([[maybe_unused]] auto _ : state) {
    state.counters["ms"] =
        Milliseconds([&] { benchmark::DoNotOptimize(SurfaceTemplate::Create({mesh}).value()); });
  }
  rusage usage = {};
  getrusage(RUSAGE_SELF, &usage);
  state.counters["peak_mb"] = usage.ru_maxrss / 1024.0;
}

void OpenTexturedScan(benchmark::State& state) {
  const synth::Shape scan = synth::MakeShape(ShapeKind::kDome, state.range(0));
  const Jpeg image =
      synth::EncodeJpeg(synth::MakeTexture(synth::TextureKind::kRich, {2048, 2048}, 1));
  const TemplateSource source{
      scan.mesh, AppearanceSource{synth::ViewOf(image), TextureMapping{scan.corner_uvs}}};
  for ([[maybe_unused]] auto _ : state) {
    const IsolatedCost cost = MeasureInChild([&] {
      const auto surface = SurfaceTemplate::Create(source).value();
      benchmark::DoNotOptimize(Tracker::Create(surface, synth::MakeCamera()).value());
    });
    state.counters = {{"seconds", cost.cpu_seconds}, {"peak_mb", cost.peak_mb}};
  }
}

BENCHMARK(TrackedFrame)->Iterations(1);
BENCHMARK(PlayPaper)->Iterations(kPlays);
BENCHMARK_CAPTURE(PlayFolds, creased, "creased-video", synth::Deformation::kCreases)
    ->Iterations(kPlays);
BENCHMARK_CAPTURE(PlayFolds, cloth, "cloth-video", synth::Deformation::kDrape)->Iterations(kPlays);
BENCHMARK_CAPTURE(Independent, sheet, "sheet", ShapeKind::kSheet, 300)->Iterations(3);
BENCHMARK_CAPTURE(Independent, dome, "dome", ShapeKind::kDome, 400)->Iterations(3);
BENCHMARK_CAPTURE(TimeGeneratedMatches, warm, ShapeKind::kSheet, 99, 300, false)->Iterations(3);
BENCHMARK_CAPTURE(TimeGeneratedMatches, sheet_99, ShapeKind::kSheet, 99, 300, true)->Iterations(1);
BENCHMARK_CAPTURE(TimeGeneratedMatches, sheet_990, ShapeKind::kSheet, 990, 300, true)
    ->Iterations(1);
BENCHMARK_CAPTURE(TimeGeneratedMatches, dome_270, ShapeKind::kDome, 270, 400, true)->Iterations(1);
BENCHMARK_CAPTURE(TimeGeneratedMatches, dome_2700, ShapeKind::kDome, 2700, 400, true)
    ->Iterations(1);
BENCHMARK_CAPTURE(TimeGeneratedMatches, many, ShapeKind::kSheet, 99, 3000, true)->Iterations(1);
BENCHMARK_CAPTURE(TimeGeneratedVideo, sheet_99, ShapeKind::kSheet, 99, 640, 480)->Iterations(1);
BENCHMARK_CAPTURE(TimeGeneratedVideo, sheet_990, ShapeKind::kSheet, 990, 640, 480)->Iterations(1);
BENCHMARK_CAPTURE(TimeGeneratedVideo, cloth_480p, ShapeKind::kCloth, 1000, 640, 480)->Iterations(1);
BENCHMARK_CAPTURE(TimeGeneratedVideo, cloth_1080p, ShapeKind::kCloth, 1000, 1920, 1080)
    ->Iterations(1);
BENCHMARK_CAPTURE(TimeGeneratedVideo, cloth_4k, ShapeKind::kCloth, 1000, 3840, 2160)->Iterations(1);
BENCHMARK(Recover)->Iterations(1);
BENCHMARK(Absent)->Iterations(1);
BENCHMARK(Precompute)->Arg(270)->Arg(2700)->Arg(20000)->Iterations(1);
// After Precompute, whose peak memory is the whole process's.
BENCHMARK(OpenTexturedScan)->Arg(400000)->Iterations(1);

}  // namespace
}  // namespace lamina

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (argc > 1) lamina::scenes = argv[1];
  cv::setNumThreads(0);
  benchmark::RunSpecifiedBenchmarks();
}
