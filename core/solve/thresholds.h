// What decides whether correspondences show the surface, and whether a shape stands. A length is a
// share of the square root of the surface's area unless its name says otherwise.
#pragma once

#include <cstddef>

// Rejecting outliers with a 2D warp, see registration.h.
namespace lamina::thresholds::warp {

// A seed's map is not believed if the whole surface would be narrower than this, or if it is
// squeezed to less than this share in one direction (83° from head-on).
inline constexpr float kSmallestSurfacePx = 12;
inline constexpr float kMostForeshortening = 0.12F;
// Standard deviations above chance at which a seed's support is worth growing.
inline constexpr float kLeastSeedScore = 1;
// An inlier is within five standard deviations (squared here) of what the others predict, and this
// many times likelier than an outlier.
inline constexpr float kGate = 25;
inline constexpr float kLeastOdds = 8;
// The scatter about the warp, as a share of the apparent size. At first: wide enough for a seed's
// affine map. At least: what the coarse basis cannot follow. At most: any wider takes in clutter.
inline constexpr float kFirstScatter = 0.015F;
inline constexpr float kLeastScatter = 0.003F;
inline constexpr float kMostScatter = 0.04F;
// The logarithm of the odds against "all matches are wrong". Pure noise stays below it.
inline constexpr double kLeastEvidence = 8;

}  // namespace lamina::thresholds::warp

// Accepting a 3D shape.
namespace lamina::thresholds::shape {

// The gates for a correspondence and for an aligned patch, in standard deviations, squared. A
// patch's variance is an estimate of its own, so its errors have longer tails.
inline constexpr float kMatchGate = 16;
inline constexpr float kPatchGate = 25;
// Of the matches that agree in the image, the share that the shape must explain. With fewer, they
// agree with a warp that no shape of the surface gives.
inline constexpr float kLeastExplainedShare = 0.5F;
// The RMS spread of the inliers in their narrower direction: a share of the whole surface's, and in
// the image. Matches nearer to a line leave the turn about it open.
inline constexpr double kLeastSpreadShare = 0.08;
inline constexpr double kLeastSpreadPx = 2;
// RMS strain. A measured template's lengths are wrong by up to 3%. The second holds for a material
// that stretches, and for the paper's constraints, which let a surface shrink freely.
inline constexpr float kMostStrain = 0.04F;
inline constexpr float kMostLooseStrain = 0.35F;
// On the bias: woven cloth locks at a shear of about 20°, which is this strain.
inline constexpr float kMostBiasStrain = 0.17F;

// A shape moved further than this to meet the matches has depths that no longer mean anything.
inline constexpr float kLongestShift = 0.2F;
// The previous shape leads to a fit if this share of the inliers is within two standard deviations
// (squared here) of it. Of Gaussian residuals 86% are.
inline constexpr float kCloseGate = 4;
inline constexpr float kLeastCloseShare = 0.7F;

// Two minima are one shape if no control vertex is further from its twin.
inline constexpr float kSameShape = 0.04F;
// The coarse level's costs only rule out what is clearly worse: by this factor and this much more.
inline constexpr double kContendingFactor = 1.03;
inline constexpr double kContendingMargin = 20;
// From this many inliers on there are few minima, and a start whose cost for each is no more than
// the second explains them: noise alone costs 1.7.
inline constexpr size_t kManyInliers = 250;
inline constexpr double kUsualCostAnInlier = 2.3;
// A challenger must beat the present shape by this share of its cost and this much more, or noise
// would flip a part to and fro.
inline constexpr double kDefenderShare = 0.02;
inline constexpr double kDefenderMargin = 5;
// A winner that the final cost moves further than this has slid into another minimum.
inline constexpr float kLongestSlide = 0.06F;
// A cost is twice a log probability, but the model is too rough to be trusted that far: the odds of
// a rival shape fall by e for this much cost.
inline constexpr double kCostPerLogOdds = 8;

}  // namespace lamina::thresholds::shape

// Choosing a level. Losses and misfits are means over the inliers, in variances of their noise.
namespace lamina::thresholds::detail {

// From each level to the next.
struct Step {
  float least_inliers_a_vertex;  // Fewer would leave the finer level to its prior.
  // In radians along a link. A level cannot follow a tighter bend, whatever its residuals say.
  float tightest_turn;
  // Otherwise the finer level must leave no more than this share of the loss. It also explains some
  // of a template's errors away, above all in the first step, with which shear sets in.
  double most_loss_left;
};
inline constexpr Step kSteps[] = {{0.33F, 0.4F, 0.62}, {0.6F, 0.35F, 0.7}};
// Patches state their noise cautiously, and a shape that fits leaves about this loss.
inline constexpr double kUsualPatchLoss = 0.5;
// A finer level is tried from this misfit on, and must lower the loss by the second.
inline constexpr float kLeastMisfit = 0.1F;
inline constexpr double kLeastLossGain = 0.2;
// The way back takes more than undoing the above, so that the level does not flicker: this share of
// the tightest turn, and a finer loss above this share of the coarser, or within the third of it.
inline constexpr float kTurnShareToReturn = 0.8F;
inline constexpr double kLossShareToReturn = 0.9;
inline constexpr double kLossToReturn = 0.08;
// From this misfit on, a stream's shape is challenged in every frame.
inline constexpr float kDoubtfulMisfit = 0.3F;

}  // namespace lamina::thresholds::detail

// Telling how precise the observations are. Noise is a factor on the deviation that they state.
namespace lamina::thresholds::noise {

// With fewer inliers, the fit absorbs too much of the noise for its residuals to tell it.
inline constexpr size_t kLeastInliers = 150;
// With more, the noise is still this much larger than the residuals.
inline constexpr float kAbsorbedFactor = 1.5F;
// Matches are fitted again if their noise falls below this share of the warp's scatter, though not
// to less than the second, or if more than the third share of them changes sides.
inline constexpr float kWorthwhileFall = 0.7F;
inline constexpr float kDeepestFall = 0.25F;
inline constexpr float kWorthwhileChange = 0.025F;
// Patches are less precise than they state if the surface has creases that the mesh lacks. They are
// fitted again from this noise on. Past the second they are wrong, not imprecise.
inline constexpr float kWorthwhileRise = 1.2F;
inline constexpr float kMostForPatches = 4;

}  // namespace lamina::thresholds::noise

// Fitting a line to the frames in which the surface is undeformed.
namespace lamina::thresholds::trajectory {

// A slight dent is hard to see, but a surface this near an obstacle surely has one.
inline constexpr float kClearance = 0.02F;
// By how many variances for each control vertex a rigid shape may fit worse than a free one, which
// always fits a part of the noise.
inline constexpr double kMostExcess = 1.5;
// A direction takes this many frames, whose centres are this far apart (RMS).
inline constexpr int kLeastCount = 4;
inline constexpr double kLeastSpread = 0.05;
// The surface has left the line if holding it there keeps less than this share of the inliers.
inline constexpr float kLeastKeptShare = 0.75F;

}  // namespace lamina::thresholds::trajectory

// What enters a vertex's uncertainty besides the normal equations.
namespace lamina::thresholds::doubt {

// Factors on the prior on bending, without hinges and with them. Bends go on where they are not
// seen, further than the prior that fits best would have them.
inline constexpr float kSmoothBending = 0.35F;
inline constexpr float kHingeBending = 0.18F;
// Neighbouring points of the outline share their errors: so many count as one.
inline constexpr float kOutlinePointsPerError = 10;
// Patches whose residuals are below this share of their stated noise are more precise than usual,
// though their variance is taken to fall to no less than the second share.
inline constexpr float kUsualResidual = 0.5F;
inline constexpr float kLeastVarianceShare = 0.3F;
// The relative doubt about the depth, for a unit of mean stretch and of RMS strain on the bias. The
// fit hides most of a template's error by bending, so what stretch is left stands for more.
inline constexpr float kDepthPerStretch = 4;
inline constexpr float kDepthPerShear = 0.1F;

}  // namespace lamina::thresholds::doubt
