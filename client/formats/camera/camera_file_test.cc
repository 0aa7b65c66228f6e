#include "lamina/client/formats/camera/camera_file.h"

#include "lamina/client/formats/testing.h"
#include "lamina/client/formats/text/matrix_file.h"

namespace lamina::formats {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

const Camera kCalibrated = {.width = 640,
                            .height = 480,
                            .fx = 525.5,
                            .fy = 526,
                            .cx = 319.5,
                            .cy = 239,
                            .distortion = {-0.2, 0.1, 0.01, 0.02}};

std::string Reformatted(const std::string& file) {
  return FormatCamera(Must(ParseCamera(TextOf(file))));
}

TEST(CameraFile, EveryFormatGivesTheSameCamera) {
  const std::vector<std::string> files = {
      R"(%YAML:1.0
---
calibration_time: "Mon: 12"
image_width: 640
image_height: 480
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 5.255e+02, 0., 319.5, 0.,
       526., 239., 0., 0., 1. ]
distortion_coefficients: !!opencv-matrix
   rows: 5
   cols: 1
   dt: d
   data: [ -0.2, 0.1, 0.01, 0.02, 0. ]
)",
      R"(<?xml version="1.0"?>
<opencv_storage><image_Width>640</image_Width><image_Height>480</image_Height>
<Camera_Matrix type_id="opencv-matrix"><rows>3</rows><cols>3</cols><dt>d</dt><data>
  525.5 0. 319.5 0. 526.
  239. 0. 0. 1.</data></Camera_Matrix>
<Distortion_Coefficients type_id="opencv-matrix"><data>-0.2 0.1 0.01 0.02</data>
</Distortion_Coefficients></opencv_storage>)",
      R"({"name": "\ud83d\udcf7", "imageSize": [640, 480], "cameraMatrix": {"type_id": "opencv-matrix", "rows": 3,
	"data": [525.5, 0, 319.5, 0, 526, 239, 0, 0, 1]}, "distCoeffs": [[-0.2, 0.1, 0.01, 0.02]]})",
      R"(image_width: 640
image_height: 480
camera_name: narrow
camera_matrix: {rows: 3, cols: 3, data: [525.5, 0, 319.5, 0, 526, 239, 0, 0, 1]}
distortion_model: plumb_bob
distortion_coefficients: {rows: 1, cols: 5, data: [-0.2, 0.1, 0.01, 0.02, 0]}
projection_matrix: {rows: 3, cols: 4, data: [500, 0, 300, 0, 0, 500, 200, 0, 0, 0, 1, 0]}
)",
      R"(header: {seq: 1}
height: 480
width: 640
D: [-0.2, 0.1, 0.01, 0.02, 0.0]
K: [525.5, 0.0, 319.5, 0.0, 526.0, 239.0, 0.0, 0.0, 1.0]
roi:
	height: 0
	width: 0
---
)",
      "# Camera list\n1 OPENCV 640 480 525.5 526 320 239.5 -0.2 0.1 0.01 0.02\n",
      FormatCamera(kCalibrated)};
  for (const std::string& file : files)
    EXPECT_EQ(Reformatted(file), FormatCamera(kCalibrated)) << file;
  EXPECT_THAT(FormatCamera(kCalibrated), HasSubstr("[525.5, 0, 319.5, 0, 526, 239, 0, 0, 1]"));
}

TEST(CameraFile, ReadsABareMatrixAsProgramsPrintIt) {
  const std::string expected = FormatCamera({.fx = 525.5, .fy = 526, .cx = 319.5, .cy = 239});
  for (const char* file :
       {"525.5 0 319.5\n0 526 239\n0 0 1\n", "525.5,0,319.5\n0,526,239\n0,0,1",
        "525,5\t0\t319,5\n0\t526\t239\n0\t0\t1",
        "[[525.5, 0., 319.5],\n [0., 526., 239.],\n [0, 0, 1]]",
        "% MATLAB\n525.5 0 0\n0 526 0\n319.5 239 1", "525.5 0 319.5 0 526 239 0 0 1"}) {
    EXPECT_EQ(Reformatted(file), expected) << file;
  }
}

TEST(CameraFile, FollowsEachColmapModel) {
  const Camera simple = Must(ParseCamera(TextOf("1 SIMPLE_RADIAL 640 480 500 320 240 0.1")));
  EXPECT_EQ(std::tuple(simple.fx, simple.fy, simple.cx, simple.cy),
            std::tuple(500, 500, 319.5, 239.5));
  EXPECT_THAT(simple.distortion, ElementsAre(0.1));
  const std::string two =
      "1 PINHOLE 640 480 500 510 320 240\n2 RADIAL_FISHEYE 64 48 50 32 24 .1 .2";
  EXPECT_EQ(Must(ParseCamera(TextOf(two), 1)).fy, 510);
  const Camera fisheye = Must(ParseCamera(TextOf(two), 2));
  EXPECT_EQ(fisheye.lens, LensModel::kFisheye);
  EXPECT_THAT(fisheye.distortion, ElementsAre(0.1, 0.2));
  EXPECT_THAT(ErrorOf(ParseCamera(TextOf(two))),
              HasSubstr("f:2: this is a second, different camera"));
}

TEST(CameraFile, KnowsAFisheyeByEitherMark) {
  for (const std::string mark : {"distortion_model: equidistant", "fisheye_model: 1"}) {
    const Text file = TextOf("K: [500, 0, 320, 0, 500, 240, 0, 0, 1]\nD: [1, 2, 3, 4, 0]\n" + mark);
    EXPECT_EQ(Must(ParseCamera(file)).lens, LensModel::kFisheye);
  }
}

TEST(CameraFile, NamesTheLineAndTheCause) {
  const auto error = [](const std::string& file) { return ErrorOf(ParseCamera(TextOf(file))); };
  const std::string k = "K: [500, 0, 320, 0, 500, 240, 0, 0, 1]\n";
  EXPECT_EQ(error("a: 1\nK: [500, 0, 320]"), "f:2: K has 3 numbers, not 9");
  EXPECT_EQ(error(k + "D: [0, .Nan]"), "f:2: \".Nan\" is not a finite number");
  EXPECT_THAT(error(k + "distortion_model: omni"), HasSubstr("f:2: distortion_model is \"omni\""));
  EXPECT_THAT(error(k + "LensDistortion: [1, 2]"), HasSubstr("name it distortion_coefficients"));
  EXPECT_THAT(error(k + "width: 640"), HasSubstr("f:2: the image needs a width and a height"));
  EXPECT_THAT(error("a:\n " + k + "b:\n " + k), HasSubstr("f:4: here begins a second camera"));
  EXPECT_THAT(error("a: &a [*a]"), HasSubstr("nested too deeply"));
  EXPECT_THAT(error("<a>\n<b></a>"), HasSubstr("f:2: not valid XML"));
  EXPECT_THAT(error("1 FOV 640 480 500 500 320 240 0.9"), HasSubstr("f:1: the model \"FOV\""));
  EXPECT_THAT(error("0 0 320\n0 500 240\n0 0 1"), HasSubstr("f: camera.fx is 0"));
}

TEST(FitCamera, RescalesAboutTheImagesCorner) {
  Notices notices;
  const Camera doubled = Must(FitCamera(kCalibrated, {1280, 960}, notices));
  const Eigen::Vector3d point(0.3, -0.2, 1);
  EXPECT_TRUE(
      doubled.Project(point).isApprox(2 * kCalibrated.Project(point) + Eigen::Vector2d(0.5, 0.5)));
  EXPECT_THAT(notices, ElementsAre("rescaled the calibration from 640x480 to 1280x960"));
  EXPECT_TRUE(FitCamera(CameraFromFocalLength(1500, {1920, 1080}), {854, 480}, notices).ok());
}

TEST(FitCamera, RefusesAnotherAspect) {
  Notices notices;
  EXPECT_THAT(ErrorOf(FitCamera(kCalibrated, {640, 360}, notices)), HasSubstr("another aspect"));
  EXPECT_THAT(ErrorOf(FitCamera(kCalibrated, {960, 1280}, notices)), HasSubstr("turned by 90"));
}

TEST(FitCamera, DoubtsAMatrixWhoseCentreIsElsewhere) {
  const Camera bare = {.fx = 500, .fy = 500, .cx = 320, .cy = 240};
  Notices notices;
  EXPECT_EQ(Must(FitCamera(bare, {640, 480}, notices)).width, 640);
  EXPECT_THAT(notices, IsEmpty());
  EXPECT_EQ(Must(FitCamera(bare, {1280, 960}, notices)).fx, 500);
  EXPECT_THAT(notices, ElementsAre(HasSubstr("another resolution")));
}

TEST(FieldOfView, SpansTheWidth) { EXPECT_NEAR(FocalLengthFromFieldOfView(90, 640), 320, 1e-9); }

TEST(Pose, IsARigidMotion) {
  const std::string rows = "0 -1 0 10\n1 0 0 20\n0 0 1 30\n";
  for (const std::string& file : {rows, rows + "0 0 0 1"}) {
    EXPECT_TRUE((Must(ParsePose(TextOf(file))) * Eigen::Vector3d(1, 0, 0))
                    .isApprox(Eigen::Vector3d(10, 21, 30)));
  }
  EXPECT_THAT(ErrorOf(ParsePose(TextOf(rows + "1 2 3 1"))), HasSubstr("f:4: a pose's last row"));
  EXPECT_THAT(ErrorOf(ParsePose(TextOf("2 0 0 0\n0 2 0 0\n0 0 2 0"))), HasSubstr("not a rotation"));
}

}  // namespace
}  // namespace lamina::formats
