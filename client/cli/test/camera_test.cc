// `lamina reconstruct` without a camera, with a wrong one, and on mirrored frames.

#include <opencv2/core.hpp>

#include "lamina/client/cli/run/camera_summary.h"
#include "lamina/client/cli/test/testing.h"
#include "lamina/client/formats/camera/camera_file.h"
#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/text/output_folder.h"

namespace lamina::cli {
namespace {

using ::testing::AllOf;

class CameraCommandTest : public CommandTest {
 protected:
  static constexpr double kTrueFocal = 528;

  Outcome Uncalibrated(const std::string& arguments) const {
    return Lamina("reconstruct --mesh scene/template.obj " + arguments);
  }
  double FocalIn(const std::string& name) const {
    return Must(formats::ParseCamera({name, Read(name)})).fx;
  }
};

TEST_F(CameraCommandTest, EveryMeshHasTheFinalEstimateAndTheNextRunTakesIt) {
  const Outcome outcome = Uncalibrated("--frames scene/frames --out out");
  ASSERT_THAT(outcome, Succeeds());
  EXPECT_THAT(outcome.out, HasSubstr("The focal length was estimated"));
  EXPECT_EQ(outcome.err, "");
  const double focal = FocalIn("out/camera.yaml");
  EXPECT_NEAR(focal, kTrueFocal, 0.01 * kTrueFocal);
  const std::vector<std::string> focals = Column("out/frames.csv", "focal_px");
  ASSERT_EQ(focals.size(), kFrames);
  for (const std::string& cell : focals) EXPECT_NEAR(std::stod(cell), focal, 0.01);

  const Outcome again = Uncalibrated("--frames scene/frames --camera out/camera.yaml --out out");
  ASSERT_THAT(again, Succeeds());
  EXPECT_EQ(again.err, "");
  EXPECT_DOUBLE_EQ(FocalIn("out/camera.yaml"), focal);
}

TEST_F(CameraCommandTest, MatchesNeedOnlyTheImageSize) {
  EXPECT_THAT(Uncalibrated("--matches scene/matches.csv --out out"), FailsWith(2, "--image-size"));
  ASSERT_THAT(Uncalibrated("--matches scene/matches.csv --image-size 640x480 --out out"),
              Succeeds());
  EXPECT_NEAR(FocalIn("out/camera.yaml"), kTrueFocal, 0.05 * kTrueFocal);
}

TEST_F(CameraCommandTest, AWrongFocalLengthIsNamedAndChangedOnlyOnRequest) {
  const std::string arguments = "--frames scene/frames --max-frames 3 --out out --focal ";
  EXPECT_THAT(Uncalibrated(arguments + "620").err, HasSubstr("fit a focal length of 5"));
  EXPECT_EQ(FocalIn("out/camera.yaml"), 620);
  EXPECT_THAT(Uncalibrated(arguments + "26").err,
              AllOf(HasSubstr("fit a focal length of 5"), HasSubstr("millimetres")));
  EXPECT_EQ(Uncalibrated(arguments + "620 --refine-camera").err, "");
  EXPECT_NEAR(FocalIn("out/camera.yaml"), kTrueFocal, 0.02 * kTrueFocal);
}

TEST_F(CameraCommandTest, AUsersOwnCameraFileInTheOutputFolderIsKept) {
  std::filesystem::create_directory(Here("out"));
  Write("out/camera.yaml", "mine");
  const Outcome outcome = Reconstruct("--matches scene/matches.csv --out out");
  ASSERT_THAT(outcome, Succeeds());
  EXPECT_THAT(outcome.err, HasSubstr("camera-used.yaml"));
  EXPECT_EQ(Read("out/camera.yaml"), "mine");
  EXPECT_EQ(FocalIn("out/camera-used.yaml"), kTrueFocal);
}

TEST_F(CameraCommandTest, MirroredFramesAreNoticedAndAFlagUndoesThem) {
  std::filesystem::create_directory(Here("selfie"));
  for (int frame = 0; frame < kFrames; ++frame) {
    const std::string name = formats::FrameFileName(frame, ".jpg");
    cv::Mat pixels =
        Must(formats::PixelsOf(Must(formats::ReadImage(Here("scene/frames/" + name)))));
    cv::flip(pixels, pixels, 1);
    ASSERT_TRUE(formats::WriteImage(Here("selfie/" + name), pixels).ok());
  }
  const Outcome outcome = Reconstruct("--frames selfie --out out");
  EXPECT_THAT(outcome.out, HasSubstr("8 of 8"));
  EXPECT_THAT(outcome.err, AllOf(HasSubstr("look mirrored"), HasSubstr("--mirrored")));
  EXPECT_EQ(Reconstruct("--frames selfie --mirrored --out out").err, "");
  EXPECT_LT(ScoreOf("out").rmse, kTolerance);
}

TEST(CameraWarningsTest, NameTheLikelySlip) {
  const auto warning = [](double degrees, ImageSize size, double fitting_px) {
    const CameraEstimate estimate{
        .camera = formats::CameraFromFocalLength(
            formats::FocalLengthFromFieldOfView(degrees, size.width), size),
        .fitting_focal_px = fitting_px};
    CameraArguments given;
    given.fov_degrees = degrees;
    const std::vector<std::string> warnings = CameraWarnings(estimate, given, {});
    return warnings.empty() ? "" : warnings[0];
  };
  EXPECT_THAT(warning(1.09, {640, 480}, 0), HasSubstr("radians, give 62.5"));
  EXPECT_THAT(warning(62.4, {480, 640}, 528), HasSubstr("landscape"));
  EXPECT_THAT(warning(74.3, {640, 480}, 528), HasSubstr("diagonal"));
  EXPECT_EQ(warning(62.4, {640, 480}, 0), "");
}

}  // namespace
}  // namespace lamina::cli
