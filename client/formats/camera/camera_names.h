// What calibration tools call each part of a camera, and the conventions by which they differ.
// Names are folded as by FoldKey, and separated by blanks.
#pragma once

#include <array>
#include <string_view>

namespace lamina::formats {

enum class CameraPart {
  kUnknown,
  kMatrix,      // 3×3, or the top left of 3×4 or 4×4; either way round.
  kPinhole,     // fx fy cx cy
  kProjection,  // Of the rectified image, so it counts only where there is nothing else.
  kFocalLengths,
  kCentre,
  kFx,
  kFy,
  kCx,
  kCy,
  kSkew,
  kSize,
  kWidth,
  kHeight,
  kDistortion,  // In OpenCV's order.
  kRadial,
  kTangential,
  kCoefficient,  // One of kCoefficientNames.
  kLens,         // Must be one of kLensNames.
  kLensOrOther,  // May also be the name of a product.
  kFisheyeFlag,
  kBinningX,
  kBinningY,
  kRoiX,
  kRoiY,
  kRoiWidth,
  kRoiHeight,
};

// In OpenCV's order.
inline constexpr std::string_view kCoefficientNames =
    "k1 k2 p1 p2 k3 k4 k5 k6 s1 s2 s3 s4 taux tauy";

// A name in several rows is told by how many numbers it has. Text has 0.
struct PartNames {
  CameraPart part;
  size_t fewest;
  size_t most;
  std::string_view names;
};

inline constexpr std::array<PartNames, 27> kPartNames = {{
    {CameraPart::kMatrix, 9, 16,
     "cameramatrix k kk m mtx cameramtx matrix intrinsicmatrix intrinsicsmatrix intrinsics "
     "intrinsic calibrationmatrix cam"},
    {CameraPart::kPinhole, 4, 4, "intrinsics intrinsic"},
    {CameraPart::kFocalLengths, 1, 2, "focallength focallengths focal fc f"},
    {CameraPart::kCentre, 2, 2, "principalpoint cc"},
    {CameraPart::kFx, 1, 1, "fx flx fu mu focallengthx focalx"},
    {CameraPart::kFy, 1, 1, "fy fly fv mv focallengthy focaly"},
    {CameraPart::kCx, 1, 1, "cx ppx cu pu u0 principalpointx"},
    {CameraPart::kCy, 1, 1, "cy ppy cv pv v0 principalpointy"},
    {CameraPart::kSkew, 1, 1, "skew"},
    {CameraPart::kSize, 2, 2, "imagesize imgsize framesize resolution cameraresolution dim"},
    {CameraPart::kWidth, 1, 1, "imagewidth imgwidth width w cols nx"},
    {CameraPart::kHeight, 1, 1, "imageheight imgheight height h rows ny"},
    {CameraPart::kDistortion, 1, 14,
     "distortioncoefficients distortioncoeffs distcoeffs distcoeff distcoefs distortion dist d "
     "coeffs kc distortionparameters distortionparams"},
    {CameraPart::kRadial, 1, 6, "radialdistortion"},
    {CameraPart::kTangential, 2, 2, "tangentialdistortion"},
    {CameraPart::kCoefficient, 1, 1, kCoefficientNames},
    {CameraPart::kProjection, 12, 12, "p projection projectionmatrix"},
    {CameraPart::kLens, 0, 0, "distortionmodel distortiontype lensmodel modeltype"},
    {CameraPart::kLensOrOther, 0, 0, "model cameramodel type cameratype distortion"},
    {CameraPart::kFisheyeFlag, 0, 1, "fisheyemodel fisheye isfisheye"},
    {CameraPart::kBinningX, 1, 1, "binningx"},
    {CameraPart::kBinningY, 1, 1, "binningy"},
    {CameraPart::kRoiX, 1, 1, "roixoffset"},
    {CameraPart::kRoiY, 1, 1, "roiyoffset"},
    {CameraPart::kRoiWidth, 1, 1, "roiwidth"},
    {CameraPart::kRoiHeight, 1, 1, "roiheight"},
    {CameraPart::kUnknown, 0, 0, "roi"},
}};

// Maps that only sort one camera's parts, as those named in kPartNames do too.
inline constexpr std::string_view kGroupNames =
    "camera image size calibdimension fisheyeparams projectionparameters";

// Before or after a name, these tell cameras apart, as a number after it does.
inline constexpr std::string_view kCameraAffixes = "left right color colour rgb depth ir l r";

struct LensNames {
  enum Kind { kStandard, kNearlyStandard, kFisheye, kOther } kind;
  std::string_view names;
};

// RealSense's "distortion." or "RS2_DISTORTION_" is taken off first.
inline constexpr std::array<LensNames, 4> kLensNames = {{
    {LensNames::kStandard,
     "none plumbbob rationalpolynomial radtan radtan8 radialtangential brownconrady brown pinhole "
     "pinholeradtan8 simplepinhole simpleradial radial perspective rectified opencv fullopencv "
     "opencvstandard"},
    {LensNames::kNearlyStandard, "inversebrownconrady modifiedbrownconrady"},
    {LensNames::kFisheye,
     "fisheye equidistant equi opencvfisheye kannalabrandt kannalabrandt4 kannalabrandt8 kb4"},
    {LensNames::kOther,
     "omni mei ucm eucm ds doublesphere fov atan ftheta scaramuzza ocam equirectangular spherical "
     "division radialdivision fisheye624 thinprismfisheye"},
}};

// A tool is known by any of its keys, spelt exactly so.
struct CameraConvention {
  std::string_view keys;
  double first_pixel = 0;         // The coordinate of the top-left pixel's centre.
  bool height_first = false;      // In a size of two numbers.
  bool fisheye = false;           // Unless the lens is named.
  std::string_view refusal = {};  // The format's name and the way out, if it is not read.
};

inline constexpr std::array<CameraConvention, 9> kCameraConventions = {{
    {.keys = "intrinsicId",
     .refusal = "Meshroom's cameras are not read; export them as COLMAP's cameras.txt"},
    {.keys = "ModelParameters",
     .refusal = "an Azure Kinect's raw calibration is not read, since it depends on the mode; save "
                "the colour camera's fx, fy, cx, cy, k1 to k6, p1 and p2 from its SDK as JSON"},
    {.keys = "<f> <b1>",
     .refusal = "Metashape's calibration is not read; save it in OpenCV's format, under Tools, "
                "Camera Calibration"},
    {.keys = "MappingCoefficients",
     .refusal = "MATLAB's fisheye model has no counterpart in OpenCV; calibrate with cv::fisheye"},
    // MATLAB
    {.keys = "IntrinsicMatrix PrincipalPoint RadialDistortion TangentialDistortion WorldUnits",
     .first_pixel = 1,
     .height_first = true},
    // nerfstudio and instant-ngp
    {.keys = "fl_x", .first_pixel = 0.5},
    // Gyroflow
    {.keys = "fisheye_params", .fisheye = true},
    {.keys = "camera_angle_x",
     .refusal = "a NeRF's camera_angle_x is not read; give it in degrees as --fov"},
    {},
}};

// An unknown key with one of these in it may describe the lens.
inline constexpr std::string_view kLensWords = "dist coef radial tangent fisheye prism poly";

// One with one of these in it is known not to matter, unless it has one of those too.
inline constexpr std::string_view kIdleWords =
    "err rms ret time stamp seq sec version id vec rotat transl transform extrinsic pose board "
    "square grid pattern frames flags points view fps rate rectif projection aspect rgb depth "
    "angle aabb num count";

}  // namespace lamina::formats
