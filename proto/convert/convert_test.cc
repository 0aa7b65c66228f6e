#include "lamina/proto/convert/convert.h"

#include <gmock/gmock.h>
#include <google/protobuf/text_format.h>
#include <gtest/gtest.h>

namespace lamina {
namespace {

using google::protobuf::FieldDescriptor;
using testing::HasSubstr;

template <typename Message>
Message FromText(const std::string& text) {
  Message message;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message));
  return message;
}

template <typename Message>
std::string ErrorOf(const std::string& text) {
  return static_cast<std::string>(FromProto(FromText<Message>(text)).status().message());
}

// So that a field added to the API cannot be forgotten here, and with that in the conversion.
void ExpectEveryFieldSet(const google::protobuf::Message& message) {
  const auto& reflection = *message.GetReflection();
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const FieldDescriptor* field = message.GetDescriptor()->field(i);
    if (field->real_containing_oneof() != nullptr) continue;
    EXPECT_TRUE(field->is_repeated() ? reflection.FieldSize(message, field) > 0
                                     : reflection.HasField(message, field))
        << field->full_name();
    if (field->message_type() != nullptr && !field->is_repeated()) {
      ExpectEveryFieldSet(reflection.GetMessage(message, field));
    }
  }
}

TEST(Convert, EveryOptionSurvivesTheRoundTrip) {
  const auto message = FromText<v1::TrackerOptions>(R"(
      tracking { independent: true smoothing: 0.5 }
      camera {
        focal_deviation: 0.25 hold_estimate: true readout_seconds: [0, 0.5]
        handedness: HANDEDNESS_MIRRORED_FRAMES
      }
      solve {
        method: SOLVE_METHOD_PAPER regularization_weight: 2 min_inliers: 3 seed: 4
        paper { rejection_rounds: 5 final_radius_px: 6 slack_weight: 7 }
        material { stretchable: true stretch_weight: 8 kind: MATERIAL_KIND_AUTOMATIC }
        obstacles { plane { point: [1, 2, 3] normal: [4, 5, 6] } }
        obstacles { sphere { center: [7, 8, 9] radius: 10 } }
        obstacles { cylinder { point: [3, 2, 1] axis: [6, 5, 4] radius: 11 } }
        contact_distance: 9
        trajectory { weight: 10 line { point: [1, 0, 2] direction: [0, 3, 0] } }
      })");
  ExpectEveryFieldSet(message);
  const TrackerOptions options = FromProto(message).value();
  EXPECT_EQ(options.solve.method, SolveMethod::kPaper);
  EXPECT_EQ(ToProto(options).DebugString(), message.DebugString());
}

TEST(Convert, ACameraEstimateSurvivesTheRoundTrip) {
  const auto message = FromText<v1::CameraEstimate>(R"(
      camera { fx: 1 fy: 2 lens: LENS_MODEL_STANDARD distortion: 0.5 }
      focal_deviation_px: 3 focal_doubt: FOCAL_DOUBT_STRETCHES readout_seconds: [0.25, 0]
      handedness: HANDEDNESS_MIRRORED_PICTURE zoomed: true fitting_focal_px: 4
      fitting_aspect: 1.5 aspect_direction: [0, 1, 0])");
  EXPECT_EQ(FromProto(message).value().focal_doubt, FocalDoubt::kStretches);
  EXPECT_EQ(ToProto(FromProto(message).value()).DebugString(), message.DebugString());
  EXPECT_THAT(ErrorOf<v1::CameraEstimate>("readout_seconds: 1"), HasSubstr("must have 2"));
}

TEST(Convert, AMaterialHasAKindOrStretches) {
  const auto cloth =
      FromText<v1::TrackerOptions>("solve { material { kind: MATERIAL_KIND_CLOTH } }");
  const TrackerOptions options = FromProto(cloth).value();
  EXPECT_EQ(options.solve.material.kind, MaterialKind::kCloth);
  EXPECT_EQ(ToProto(options).solve().material().kind(), v1::MATERIAL_KIND_CLOTH);
  EXPECT_THAT(ErrorOf<v1::TrackerOptions>(
                  "solve { material { kind: MATERIAL_KIND_PAPER stretchable: true } }"),
              HasSubstr("solve.material.kind is paper, but must be automatic"));
  EXPECT_THAT(ErrorOf<v1::TrackerOptions>("solve { material { kind: 9 } }"),
              HasSubstr("solve.material.kind is 9"));
}

TEST(Convert, UnsetMeansTheDefaultButZeroMeansZero) {
  EXPECT_EQ(ToProto(FromProto(v1::TrackerOptions()).value()).DebugString(),
            ToProto(TrackerOptions()).DebugString());
  EXPECT_EQ(ToProto(FromProto(v1::ModelOptions()).value()).DebugString(),
            ToProto(ModelOptions()).DebugString());
  EXPECT_EQ(FromProto(FromText<v1::ModelOptions>("sigma: 0")).value().sigma, 0);
}

TEST(Convert, ATemplateSurvivesTheRoundTripAndItsRotationIsRowByRow) {
  const auto message = FromText<v1::SurfaceTemplate>(R"(
      mesh { vertices: [0, 0, 0, 1, 0, 0, 0, 1, 0] faces: [0, 1, 2] }
      appearance {
        image { format: IMAGE_FORMAT_BGR8 data: "abcd" width: 1 height: 2 stride: 4 }
        photo {
          camera { width: 1 height: 2 fx: 3 fy: 4 cx: 5 cy: 6 skew: 7 lens: LENS_MODEL_FISHEYE
                   distortion: [8, 9] }
          camera_from_template { rotation: [0, -1, 0, 1, 0, 0, 0, 0, 1] translation: [0, 0, 5] }
        }
      }
      model { regularizer: REGULARIZER_KIND_NON_PLANAR sigma: 2 seed: 3 control_count: 4
              control_placement: CONTROL_PLACEMENT_GIVEN control_vertices: [2, 0] }
      detector: DETECTOR_KIND_SIFT)");
  ExpectEveryFieldSet(message);
  const TemplateSource source = FromProto(message).value();
  EXPECT_EQ(std::get<PhotoMapping>(source.appearance->mapping).camera_from_template(0, 1), -1);
  EXPECT_EQ(ToProto(source).DebugString(), message.DebugString());
}

template <typename Core>
bool Same(Core core, int wire) {
  return static_cast<int>(core) + 1 == wire;
}

TEST(Convert, EnumsAreInTheCoresOrder) {
  EXPECT_TRUE(Same(ImageFormat::kGrey8, v1::IMAGE_FORMAT_GREY8));
  EXPECT_TRUE(Same(ImageFormat::kRgb8, v1::IMAGE_FORMAT_RGB8));
  EXPECT_TRUE(Same(ImageFormat::kBgr8, v1::IMAGE_FORMAT_BGR8));
  EXPECT_TRUE(Same(LensModel::kFisheye, v1::LENS_MODEL_FISHEYE));
  EXPECT_TRUE(Same(RegularizerKind::kPlanar, v1::REGULARIZER_KIND_PLANAR));
  EXPECT_TRUE(Same(RegularizerKind::kNonPlanar, v1::REGULARIZER_KIND_NON_PLANAR));
  EXPECT_TRUE(Same(ControlPlacement::kGiven, v1::CONTROL_PLACEMENT_GIVEN));
  EXPECT_TRUE(Same(ControlPlacement::kRandom, v1::CONTROL_PLACEMENT_RANDOM));
  EXPECT_TRUE(Same(ControlPlacement::kAll, v1::CONTROL_PLACEMENT_ALL));
  EXPECT_TRUE(Same(MaterialKind::kPaper, v1::MATERIAL_KIND_PAPER));
  EXPECT_TRUE(Same(MaterialKind::kCloth, v1::MATERIAL_KIND_CLOTH));
  EXPECT_TRUE(Same(DetectorKind::kFerns, v1::DETECTOR_KIND_FERNS));
  EXPECT_TRUE(Same(DetectorKind::kOrb, v1::DETECTOR_KIND_ORB));
  EXPECT_TRUE(Same(DetectorKind::kSift, v1::DETECTOR_KIND_SIFT));
}

TEST(Convert, EachKindOfCorrespondenceSurvivesButNoMixture) {
  std::vector<Correspondence> mixture;
  for (const std::string points :
       {"facets: [7, 8] barycentric: [1, 0, 0, 0, 0.5, 0.5]", "rest_points: [1, 2, 3, 4, 5, 6]",
        "template_pixels: [5, 6, 7, 8]"}) {
    const auto message = FromText<v1::Correspondences>("pixels: [1, 2, 3, 4] " + points);
    const std::vector<Correspondence> matches = FromProto(message).value();
    EXPECT_EQ(matches.at(1).point.index(), mixture.size());
    EXPECT_EQ(ToProto(matches).value().DebugString(), message.DebugString());
    mixture.push_back(matches[0]);
  }
  EXPECT_FALSE(ToProto(mixture).ok());
}

TEST(Convert, WhatWasSeenSurvivesEvenIfItIsNothing) {
  EXPECT_TRUE(RequestOf(FromText<v1::Frame>("outputs { visibility: true }")).outputs.visibility);
  FrameResult result;
  EXPECT_EQ(SeenShare(ToProto(result)), std::nullopt) << "there is no mesh";
  result.status = FrameStatus::kTracked;
  EXPECT_EQ(SeenShare(ToProto(result)), 0.0);

  result.seen_share = 0.25;
  result.depth_unknown = true;
  result.visibility = {Visibility::kGuessed, Visibility::kSeen, Visibility::kHidden};
  const v1::FrameResult message = ToProto(result);
  EXPECT_EQ(SeenShare(message), 0.25);
  EXPECT_TRUE(message.depth_unknown());
  EXPECT_THAT(
      message.visibility(),
      testing::ElementsAre(v1::VISIBILITY_GUESSED, v1::VISIBILITY_SEEN, v1::VISIBILITY_HIDDEN));
  EXPECT_EQ(UnpackVisibility(message), result.visibility);
}

TEST(Convert, AServerOfAnotherReleaseClaimsNothingSeen) {
  EXPECT_EQ(SeenShare(FromText<v1::FrameResult>("status: FRAME_STATUS_TRACKED")), std::nullopt);
  EXPECT_THAT(UnpackVisibility(FromText<v1::FrameResult>("visibility: [0, 9]")),
              testing::ElementsAre(Visibility::kGuessed, Visibility::kGuessed));
}

TEST(Convert, AMalformedFieldIsNamed) {
  EXPECT_THAT(ErrorOf<v1::Correspondences>("pixels: [1, 2, 3]"), HasSubstr("pixels has 3 values"));
  EXPECT_THAT(ErrorOf<v1::Correspondences>("pixels: [1, 2]"), HasSubstr("exactly one"));
  EXPECT_THAT(ErrorOf<v1::Correspondences>("pixels: [1, 2] facets: 1"),
              HasSubstr("barycentric has 0"));
  EXPECT_THAT(ErrorOf<v1::TrackerOptions>("solve { obstacles { sphere { center: 1 } } }"),
              HasSubstr("solve.obstacles[0].sphere.center has 1 values, but must have 3"));
  EXPECT_THAT(ErrorOf<v1::TrackerOptions>("solve { obstacles {} }"), HasSubstr("needs one of"));
  EXPECT_THAT(ErrorOf<v1::TrackerOptions>("solve { method: 9 }"), HasSubstr("solve.method is 9"));
  EXPECT_THAT(ErrorOf<v1::SurfaceTemplate>("appearance {}"), HasSubstr("texture or photo"));
}

}  // namespace
}  // namespace lamina
