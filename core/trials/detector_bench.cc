// Recall and time of each detector on generated 640×480 JPEG frames, at every rotation.
//
// `found` is the share of frames whose matches suffice, `found_in_2` the share in which they do on
// the first attempt or the second, and `absent` the mean number of matches without the surface.

#include <benchmark/benchmark.h>

#include <map>
#include <numbers>
#include <string>

#include "lamina/core/decode/decode.h"
#include "lamina/core/detect/detector.h"
#include "lamina/core/detect/detector_score.h"
#include "lamina/core/synth/video.h"

namespace lamina {
namespace {

using synth::Deformation;
using synth::ShapeKind;
using synth::TextureKind;

struct Condition {
  std::string name;
  synth::SceneOptions scene = {};
  synth::VideoOptions video = {};
};

struct Clip {
  std::shared_ptr<const Appearance> appearance;
  std::vector<Face> faces;
  std::vector<cv::Mat1b> frames;
  std::vector<Points> truths;
  cv::Mat1b background;
};

constexpr int kClips = 3;
constexpr int kFramesPerClip = 10;

cv::Mat1b FilmedFrame(const synth::Video& video, int frame) {
  std::vector<uint8_t> buffer;
  return DecodeGrey(synth::ViewOf(video.Jpeg(frame)), {}, buffer)->pixels.clone();
}

const std::vector<Clip>& ClipsOf(Condition condition) {
  static std::map<std::string, std::vector<Clip>> cache;
  std::vector<Clip>& clips = cache[condition.name];
  while (clips.size() < kClips) {
    Clip& clip = clips.emplace_back();
    condition.scene.seed = clips.size();
    condition.video.absent = {-1, 0};
    for (int i = 0; i < kFramesPerClip; ++i) {
      condition.scene.roll = 2 * std::numbers::pi * i / kFramesPerClip;
      const synth::Video video(synth::Scene(condition.scene), condition.video);
      clip.frames.push_back(FilmedFrame(video, 13 * i));
      clip.truths.push_back(video.scene().Truth(13 * i));
      if (i > 0) continue;
      clip.appearance = *Appearance::Create(video.scene().mesh(), video.TextureSource());
      clip.faces = video.scene().mesh().faces;
      clip.background = FilmedFrame(video, -1);
    }
  }
  return clips;
}

void MeasureDetection(benchmark::State& state, const Condition& condition, DetectorKind kind,
                      bool thorough) {
  const std::vector<Clip>& clips = ClipsOf(condition);
  std::vector<std::unique_ptr<const Detector>> detectors;
  for (const Clip& clip : clips) {
    detectors.push_back(*Detector::Create(clip.appearance, kind));
    detectors.back()->Train({});
    state.counters["absent"] +=
        1.0 * detectors.back()->Detect(clip.background, {0, thorough}).size() / kClips;
  }
  const auto add = [&](const char* name, double value) {
    state.counters[name] += value / (kClips * kFramesPerClip);
  };
  int index = 0;
  ScaleSpace memory;
  for ([[maybe_unused]] const auto iteration : state) {
    const Clip& clip = clips[index / kFramesPerClip];
    const Detector& detector = *detectors[index / kFramesPerClip];
    const int frame = index++ % kFramesPerClip;
    const auto matches = detector.Detect(clip.frames[frame], {0, thorough}, memory);
    state.PauseTiming();
    const auto score = [&](const std::vector<DetectedMatch>& found) {
      return ScoreDetection(found, clip.faces, clip.truths[frame], synth::MakeCamera());
    };
    const DetectionScore first = score(matches);
    add("matches", matches.size());
    add("inliers", first.inliers);
    add("found", first.Suffices());
    add("found_in_2",
        first.Suffices() || score(detector.Detect(clip.frames[frame], {1, thorough})).Suffices());
    state.ResumeTiming();
  }
}

void MeasurePreparation(benchmark::State& state, DetectorKind kind) {
  const auto appearance = ClipsOf({"rich"}).front().appearance;
  for ([[maybe_unused]] const auto iteration : state) {
    const auto detector = *Detector::Create(appearance, kind);
    detector->Train({});
    state.counters["megabytes"] = detector->MemoryBytes() / 1e6;
  }
}

void RegisterDetectorBenchmarks() {
  const std::vector<Condition> conditions = {
      {"rich"},
      {"text", {}, {.texture = TextureKind::kText}},
      {"weak", {}, {.texture = TextureKind::kWeak, .light_change = 1}},
      {"weak_blurred", {.speed = 3}, {.texture = TextureKind::kWeak, .motion_blur = 1}},
      {"blurred", {.speed = 5}, {.motion_blur = 1, .occluded = {0, 130}}},
      {"repetitive", {}, {.texture = TextureKind::kRepetitive}},
      {"far", {.fill = 0.17}},
      {"near", {.sway = 0.5, .fill = 1.5}},
      {"slanted", {.sway = 3}},
      {"folded", {.deformation = Deformation::kFold}},
      {"cloth", {.shape = ShapeKind::kCloth}},
      {"sphere", {.shape = ShapeKind::kSphere}},
  };
  const std::map<std::string, DetectorKind> kinds = {{"automatic", DetectorKind::kAutomatic},
                                                     {"thorough", DetectorKind::kAutomatic},
                                                     {"ferns", DetectorKind::kFerns},
                                                     {"orb", DetectorKind::kOrb},
                                                     {"sift", DetectorKind::kSift}};
  for (const auto& [name, kind] : kinds) {
    const bool thorough = name == "thorough";
    for (const Condition& condition : conditions) {
      benchmark::RegisterBenchmark((name + "/" + condition.name).c_str(), MeasureDetection,
                                   condition, kind, thorough)
          ->Iterations(kClips * kFramesPerClip)
          ->Unit(benchmark::kMillisecond);
    }
    if (thorough) continue;
    benchmark::RegisterBenchmark(("prepare/" + name).c_str(), MeasurePreparation, kind)
        ->Unit(benchmark::kMillisecond);
  }
}

}  // namespace
}  // namespace lamina

int main(int argc, char** argv) {
  cv::setNumThreads(0);
  lamina::RegisterDetectorBenchmarks();
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
