// What the summary and the pictures make of what was seen.
#include <gmock/gmock.h>

#include "lamina/client/cli/draw/drawing.h"
#include "lamina/client/cli/run/seen_summary.h"
#include "lamina/core/synth/shapes.h"

namespace lamina::cli {
namespace {

using synth::ShapeKind;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

// Each run is a number of frames and their share seen.
SeenSummary SummaryOfRuns(const std::vector<std::pair<int, double>>& runs) {
  SeenSummary summary;
  for (const auto& [frames, share] : runs) {
    v1::FrameResult result;
    result.set_seen_share(share);
    for (int i = 0; i < frames; ++i) summary.Add(result);
  }
  return summary;
}

TEST(SeenSummary, WarnsOfALowMeanOrOfOverATenthOfTheFrames) {
  const Mesh sheet = synth::MakeShape(ShapeKind::kSheet).mesh;
  EXPECT_EQ(SummaryOfRuns({{9, 1}, {1, 0.5}}).Format(),
            "On average 95% of the surface was seen.\n");
  EXPECT_THAT(SummaryOfRuns({{9, 1}, {1, 0.5}}).Warnings(sheet), IsEmpty());
  EXPECT_THAT(SummaryOfRuns({{8, 1}, {2, 0.5}}).Warnings(sheet),
              ElementsAre(HasSubstr("under 70% in 2 of the 10 frames")));
  EXPECT_THAT(SummaryOfRuns({{9, 0.72}, {1, 0.02}}).Warnings(sheet),
              ElementsAre(HasSubstr("65% of the surface was seen")));
}

TEST(SeenSummary, AsksLessOfAClosedSurface) {
  Mesh ball = synth::MakeShape(ShapeKind::kSphere).mesh;
  EXPECT_THAT(SummaryOfRuns({{5, 0.3}}).Warnings(ball), IsEmpty());
  EXPECT_THAT(SummaryOfRuns({{5, 0.2}}).Warnings(ball), ElementsAre(HasSubstr("under 25%")));
  ball.faces.pop_back();
  EXPECT_THAT(SummaryOfRuns({{5, 0.3}}).Warnings(ball), IsEmpty());

  Mesh sheet = synth::MakeShape(ShapeKind::kSheet).mesh;
  for (size_t f = 0; f < sheet.faces.size(); f += 2)
    std::swap(sheet.faces[f][0], sheet.faces[f][1]);
  EXPECT_THAT(SummaryOfRuns({{5, 0.3}}).Warnings(sheet), ElementsAre(HasSubstr("under 70%")));
}

TEST(SeenSummary, NamesTheWayOutOfAnUnknownDepth) {
  SeenSummary summary = SummaryOfRuns({{2, 1}});
  v1::FrameResult result;
  result.set_seen_share(1);
  result.set_depth_unknown(true);
  summary.Add(result);
  EXPECT_THAT(summary.Warnings(synth::MakeShape(ShapeKind::kSheet).mesh),
              ElementsAre(::testing::ContainsRegex("unknown in 1 of the 3 frames.*--trajectory")));
}

TEST(SeenSummary, SaysNothingOfAnOldServersResults) {
  SeenSummary summary;
  v1::FrameResult result;
  result.set_status(v1::FRAME_STATUS_TRACKED);
  summary.Add(result);
  EXPECT_EQ(summary.Format(), "");
  EXPECT_THAT(summary.Warnings(synth::MakeShape(ShapeKind::kSheet).mesh), IsEmpty());
}

TEST(Wireframe, AFlapThatShowsItsBackIsDrawnAsUnseenAndHidesTheLinesBehindIt) {
  // The far face's left edge, at x = 100, runs behind the flap from y = 100 to 200.
  Points projected(3, 6);
  projected << 100, 390, 100, 20, 20, 220,  //
      10, 390, 390, 60, 240, 150,           //
      2, 2, 2, 1, 1, 1;
  const std::vector<Face> faces = {{0, 1, 2}, {3, 4, 5}};
  cv::Mat3b panel(400, 400, cv::Vec3b(0, 0, 0));
  const Raster raster(panel.size(), faces, projected);
  DrawWireframe(raster, panel,
                UnseenPixels(raster, faces, {false, false, false, true, true, true}));
  EXPECT_EQ(panel(300, 100), cv::Vec3b(colour::kMesh));
  EXPECT_EQ(panel(150, 20), cv::Vec3b(colour::kUnseen));
  EXPECT_LT(panel(150, 100)[1], 80) << "a line would be brighter in green";
  EXPECT_GT(panel(150, 100)[2], panel(300, 150)[2]) << "only the flap is shaded";
}

}  // namespace
}  // namespace lamina::cli
