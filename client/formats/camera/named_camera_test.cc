// Calibrations in the layouts that their tools write.
#include "lamina/client/formats/camera/camera_file.h"
#include "lamina/client/formats/video/testing.h"

namespace lamina::formats {
namespace {

using ::testing::HasSubstr;

const std::string kPinholeText = "fx 500, fy 510, cx 321, cy 239";
const std::string kLensText = kPinholeText + ", distortion -0.2 0.1 0.01 0.02";
const std::string kFisheyeText =
    "640x480, " + kPinholeText + ", fisheye, distortion 0.1 0.2 0.3 0.4";
const std::string kMatrixText = "[[500, 0, 321], [0, 510, 239], [0, 0, 1]]";

// The camera and the notices, or the error.
std::string Understood(const std::string& file, const CameraChoice& choice = {}) {
  Notices notices;
  const absl::StatusOr<Camera> camera = ParseCameraFile("f", file, choice, notices);
  std::string text = camera.ok() ? DescribeCamera(*camera) : ErrorOf(camera);
  for (const std::string& notice : notices) text += "; " + notice;
  return text;
}

TEST(NamedCamera, EachToolsNamesAndConventionsGiveTheSameCamera) {
  const std::string lens = R"("k1": -0.2, "k2": 0.1, "p1": 0.01, "p2": 0.02)";
  // NOLINTBEGIN(bugprone-suspicious-missing-comma): a file spans several lines.
  const std::vector<std::string> files = {
      R"({"w": 640, "h": 480, "K": )" + kMatrixText + ", " + lens + "}",
      R"({"w": 640, "h": 480, "fl_x": 500, "fl_y": 510, "cx": 321.5, "cy": 239.5, "k3": 0,
               "k4": 0, "camera_angle_x": 1.1, "camera_model": "OPENCV", )" +
          lens + R"(, "frames": [{"file_path": "a.png"}, {"file_path": "b.png"}]})",
      R"({"width": 640, "height": 480, "fx": 500, "fy": 510, "ppx": 321, "ppy": 239,
               "model": "distortion.brown_conrady", "coeffs": [-0.2, 0.1, 0.01, 0.02, 0]})",
      R"({"ImageSize": [480, 640], "RadialDistortion": [-0.2, 0.1], "FocalLength": [500, 510],
               "TangentialDistortion": [0.01, 0.02], "PrincipalPoint": [322, 240],
               "IntrinsicMatrix": [[500, 0, 0], [0, 510, 0], [322, 240, 1]]})",
      R"({"image_size": {"width": 640, "height": 480}, "focal_length": {"x": 500, "y": 510},
               "principal_point": {"x": 321, "y": 239},
               "distortion": {"p1": 0.01, "p2": 0.02, "k1": -0.2, "k2": 0.1}})",
      "# oST version 5.0 parameters\n[image]\n\nwidth\n640\n\nheight\n480\n\n[narrow_stereo]\n"
      "camera matrix\n500 0 321\n0 510 239\n0 0 1\n\ndistortion\n-0.2 0.1 0.01 0.02 0\n\n"
      "rectification\n1 0 0\n0 1 0\n0 0 1\n\nprojection\n450 0 300 0\n0 450 200 0\n0 0 1 0\n",
      "%YAML:1.0\nCamera.type: \"PinHole\"\nCamera1.fx: 500\nCamera1.fy: 510\nCamera1.cx: 321\n"
      "Camera1.cy: 239\nCamera1.k1: -0.2\nCamera1.k2: 0.1\nCamera1.p1: 0.01\nCamera1.p2: 0.02\n"
      "Camera.width: 640\nCamera.height: 480\nCamera.fps: 30\nViewer.PointSize: 2\n",
      "model_type: PINHOLE\nimage_width: 640\nimage_height: 480\ndistortion_parameters: {" + lens +
          "}\nprojection_parameters: {fx: 500, fy: 510, cx: 321, cy: 239}",
      "cam0:\n  camera_model: pinhole\n  intrinsics: [500, 510, 321, 239]\n  resolution: [640, "
      "480]\n  distortion_model: radial-tangential\n  distortion_coeffs: [-0.2, 0.1, 0.01, "
      "0.02]",
      "%-- Focal length:\nfc = [ 500 ; 510 ];\ncc = [ 321 ; 239 ];\nalpha_c = 0.0;\n"
      "kc = [ -0.2 ; 0.1 ; 0.01 ; 0.02 ; 0.0 ];\nnx = 640;\nny = 480;\n",
      "fx=500 fy=510 cx=321 cy=239\nk1 = -0,2\nk2 = 0,1\np1 = 0,01\np2 = 0,02\nwidth "
      "640\nheight 480",
      "width,height,fx,fy,cx,cy,k1,k2,p1,p2\n640,480,500,510,321,239,-0.2,0.1,0.01,0.02\n",
      "RadTan 500 510 321 239 -0.2 0.1 0.01 0.02\n640 480\ncrop\n600 400\n"};
  // NOLINTEND(bugprone-suspicious-missing-comma)
  for (const std::string& file : files) {
    EXPECT_EQ(Understood(file), "640x480, " + kLensText) << file;
  }
  EXPECT_EQ(Understood("500 510 321 239 -0.2 0.1 0.01 0.02 0"), "any size, " + kLensText);
  for (const char* file : {"500 510 321 239", "500 0 321 0\n0 510 239 0\n0 0 1 0\n0 0 0 1",
                           "P0: 500 0 321 0 0 510 239 0 0 0 1 0"}) {
    EXPECT_EQ(Understood(file), "any size, " + kPinholeText + ", no distortion") << file;
  }
}

TEST(NamedCamera, AFisheyeIsKnownOrAskedAbout) {
  const std::string loose =
      "{w: 640, h: 480, fx: 500, fy: 510, cx: 321, cy: 239, k1: 0.1, k2: 0.2, k3: 0.3, k4: 0.4";
  for (const std::string& file : std::vector<std::string>{
           "{camera_model: HERO, calib_dimension: {w: 640, h: 480}, output_dimension: {w: 8, h: 4},"
           " fisheye_params: {camera_matrix: " +
               kMatrixText + ", distortion_coeffs: [0.1, 0.2, 0.3, 0.4]}}",
           loose + ", Camera.type: KannalaBrandt8}",
           "{model_type: KANNALA_BRANDT, image_width: 640, image_height: 480, "
           "projection_parameters:"
           " {k2: 0.1, k3: 0.2, k4: 0.3, k5: 0.4, mu: 500, mv: 510, u0: 321, v0: 239}}"}) {
    EXPECT_EQ(Understood(file), kFisheyeText) << file;
  }
  EXPECT_THAT(Understood(loose + "}"), HasSubstr("give --fisheye"));
  EXPECT_EQ(Understood(loose + "}", {.fisheye = true}), kFisheyeText);
}

TEST(NamedCamera, FollowsRosRoiAndBinning) {
  EXPECT_EQ(Understood("width: 640\nheight: 480\nbinning_x: 2\nbinning_y: 2\nK: " + kMatrixText +
                       "\nroi: {x_offset: 100, y_offset: 40, width: 400, height: 300}"),
            "200x150, fx 250, fy 255, cx 110.25, cy 99.25, no distortion; its roi and binning make "
            "the images 200x150");
}

TEST(NamedCamera, OneOfAStereoPairMustBeChosen) {
  const std::string pair = "M1: [9, 0, 5, 0, 9, 5, 0, 0, 1]\nD1: [1, 1, 0, 0]\nM2: " + kMatrixText +
                           "\nD2: [-0.2, 0.1, 0.01, 0.02]";
  EXPECT_THAT(Understood(pair), HasSubstr("stereo pair or a rig; choose one with --camera-id"));
  EXPECT_THAT(Understood(pair, {2}), ::testing::StartsWith("any size, " + kLensText + "; using"));
}

TEST(NamedCamera, WhatIsNotUnderstoodIsNamed) {
  const std::string k = "K: " + kMatrixText + "\n";
  EXPECT_THAT(Understood(k + "d0: -0.2"), HasSubstr("f:2: if \"d0\" holds k1"));
  EXPECT_THAT(Understood(k + "lens: {k1: -0.2}"), HasSubstr("f:2: if \"k1\" holds k1"));
  EXPECT_THAT(Understood(k + "crop_left: 80\nrms: 0.2"),
              ::testing::EndsWith("not used: \"crop_left\""));
  EXPECT_THAT(Understood(k + "image_size: [480, 640]"),
              HasSubstr("taken as 640 wide and 480 high"));
  EXPECT_THAT(Understood(k + "camera_model: ds"), HasSubstr("f:2: camera_model is \"ds\""));
  EXPECT_THAT(Understood("{fx: 0.8, fy: 1.1, cx: 0.5, cy: 0.5}"), HasSubstr("must be in pixels"));
  EXPECT_THAT(Understood("<calibration><f>500</f><cx>1</cx><cy>2</cy></calibration>"),
              HasSubstr("Metashape"));
  EXPECT_THAT(Understood("{intrinsics: [{intrinsicId: 1, focalLength: 5}]}"),
              HasSubstr("Meshroom"));
  EXPECT_THAT(Understood("{Intrinsics: {ModelParameters: [0.5, 0.5]}}"), HasSubstr("Azure Kinect"));
  EXPECT_THAT(Understood("fx=500 fy=510 cx=321 cy=239 k1=(0.2)"),
              HasSubstr("\"(0.2)\" is not a finite"));
  EXPECT_THAT(Understood("arr_0: " + kMatrixText), HasSubstr("names such as \"arr_0\""));
  EXPECT_THAT(Understood("\x80\4"), HasSubstr("pickle"));
}

TEST(NamedCamera, ReadsWhatNumpySaves) {
  const TempFolder folder;
  folder.Write("save.py", "import numpy as np, yaml\nk = np.array(" + kMatrixText + R"(, float)
d = np.array([[-0.2, 0.1, 0.01, 0.02, 0]])
np.save("k.npy", np.asfortranarray(k.astype(">f4")))
np.savez("a.npz", mtx=k, dist=d, rvecs=np.ones((999, 3)), image_size=(640, 480))
np.savez_compressed("b.npz", camera_matrix=k, dist_coeffs=d, w=640, h=480)
np.save("object.npy", {"k": k})
yaml.dump({"mtx": k, "dist": d}, open("dump.yaml", "w"))
)");
  Shell(folder.path(), "/usr/bin/python3 save.py");
  const auto understood = [&](const char* name) {
    return Understood(Must(ReadFile(folder / name)));
  };
  EXPECT_EQ(understood("k.npy"), "any size, " + kPinholeText + ", no distortion");
  EXPECT_EQ(understood("a.npz"), "640x480, " + kLensText);
  EXPECT_EQ(understood("b.npz"), "640x480, " + kLensText);
  EXPECT_THAT(understood("object.npy"), HasSubstr("numpy.savez"));
  EXPECT_EQ(understood("dump.yaml"), "any size, " + kLensText);
}

}  // namespace
}  // namespace lamina::formats
