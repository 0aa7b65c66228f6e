#include <gtest/gtest.h>

#include <thread>

#include "lamina/core/trials/trials.h"

namespace lamina {
namespace {

std::vector<Points> TrackThreeFrames(const synth::Video& video, Workspace* workspace) {
  const std::unique_ptr<Tracker> tracker = MakeTracker(video);
  std::vector<Points> shapes(3);
  for (int frame = 0; frame < std::ssize(shapes); ++frame) {
    shapes[frame] = tracker->Process(synth::ViewOf(video.Jpeg(frame)), {.workspace = workspace})
                        .value()
                        .vertices;
    EXPECT_LT(synth::RmsError(shapes[frame], video.scene().Truth(frame)), 2);
  }
  return shapes;
}

TEST(WorkspaceTest, CarriesNothingFromOneSurfaceToAnother) {
  const synth::Video sheet;
  const synth::Video dome(
      synth::Scene({.shape = synth::ShapeKind::kDome, .camera = synth::MakeCamera(800, 600)}));
  Workspace workspace;
  const std::vector<Points> first = TrackThreeFrames(sheet, &workspace);
  TrackThreeFrames(dome, &workspace);
  EXPECT_TRUE(TrackThreeFrames(sheet, &workspace) == first);
}

TEST(WorkspaceTest, ThreadsThatBringNoneDoNotShareOne) {
  const synth::Video video;
  std::vector<Points> elsewhere;
  std::thread other([&] { elsewhere = TrackThreeFrames(video, nullptr); });
  const std::vector<Points> here = TrackThreeFrames(video, nullptr);
  other.join();
  EXPECT_TRUE(here == elsewhere);
}

}  // namespace
}  // namespace lamina
