#include "lamina/core/align/patch_alignment.h"

#include <gtest/gtest.h>

#include <cmath>

#include "lamina/core/synth/random.h"

namespace lamina {
namespace {

float Ripples(float x, float y) {
  return 120 + 40 * std::sin(0.7F * x + 0.3F * y) + 40 * std::cos(0.2F * x - 0.8F * y + 1);
}

// The ripples around `center`, dimmed, lit from one side, and streaked along x.
cv::Mat1b RippleFrame(const Eigen::Vector2f& center, float streak) {
  cv::Mat1b image(40, 40);
  for (int y = 0; y < image.rows; ++y) {
    for (int x = 0; x < image.cols; ++x) {
      float sum = 0;
      for (int k = -4; k <= 4; ++k) sum += Ripples(x - center.x() + streak * k / 9, y - center.y());
      image(y, x) = cv::saturate_cast<uint8_t>(0.6 * sum / 9 + 2 * x);
    }
  }
  return image;
}

// Of the ripples around (0, 0).
PatchTexture RippleTexture(float streak) {
  PatchSurround surround;
  for (int i = 0; i < std::ssize(surround); ++i) {
    const auto [y, x] = std::div(i, 2 * kPatchSide);
    surround[i] = cv::saturate_cast<uint8_t>(Ripples(x - 7.5F, y - 7.5F));
  }
  return StreakedTexture(surround, {streak, 0}).value_or(PatchTexture());
}

PatchWarp UprightAt(const Eigen::Vector2f& center) {
  return {center, Eigen::Matrix2f::Identity(), Eigen::Matrix2f::Zero()};
}

TEST(PatchAlignmentTest, VectorisedSamplingEqualsPlainSamplingUpToTheBorders) {
  cv::Mat1b image(23, 29);
  cv::randu(image, 0, 256);
  synth::Random random(1);
  int compared = 0;
  for (int trial = 0; trial < 600; ++trial) {
    const auto draw = [&] { return static_cast<float>(random.Uniform(-1, 1)); };
    const PatchWarp warp{Eigen::Vector2f(14 + 14 * draw(), 11 + 11 * draw()),
                         Eigen::Matrix2f::NullaryExpr(draw),
                         0.05F * Eigen::Matrix2f::NullaryExpr(draw)};
    if (!warp.FitsIn(image)) continue;
    ++compared;
    const PatchSamples fast = SamplePatch(image, warp);
    const PatchSamples plain = SamplePatchPlainly(image, warp);
    for (int i = 0; i < kPatchSide * kPatchSide; ++i) {
      ASSERT_NEAR(fast[i / kPatchSide][i % kPatchSide], plain[i / kPatchSide][i % kPatchSide],
                  0.01);
    }
  }
  EXPECT_GT(compared, 100);
}

TEST(PatchAlignmentTest, FindsTheCentreThroughLightAndMotionBlur) {
  const Eigen::Vector2f center(20.3F, 18.6F);
  for (const float streak : {0.0F, 5.0F}) {
    const auto aligned = AlignPatch(RippleFrame(center, streak), RippleTexture(streak),
                                    UprightAt({19.5F, 19.3F}), 0.05F);
    EXPECT_LT((aligned.value_or(PatchAlignment{{0, 0}, {}, 0, 0}).center - center).norm(), 0.06)
        << streak;
  }
}

TEST(PatchAlignmentTest, RefusesNoiseABlankAndTheBorder) {
  cv::Mat1b image(40, 40, 90);
  EXPECT_FALSE(AlignPatch(image, RippleTexture(0), UprightAt({20, 20}), 0.25F));
  cv::randu(image, 0, 256);
  EXPECT_FALSE(AlignPatch(image, RippleTexture(0), UprightAt({20, 20}), 0.25F));
  EXPECT_FALSE(AlignPatch(RippleFrame({2, 20}, 0), RippleTexture(0), UprightAt({2, 20}), 0.25F));
}

}  // namespace
}  // namespace lamina
