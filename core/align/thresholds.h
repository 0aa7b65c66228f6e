// What decides whether a patch is found in a frame, and how far its position is trusted.
#pragma once

namespace lamina::thresholds::patch {

// RMS grey levels about the samples' best plane, in the template and in the frame. Any less is
// noise.
inline constexpr float kLeastTemplateContrast = 1.5F;
inline constexpr float kLeastFrameContrast = 0.5F;
// Samples any closer than this would see detail that the frame lacks.
inline constexpr float kLeastSpacingPx = 1.2F;
// The same in the pixels of a part that the client reduced, which no lens has blurred at that
// scale. Smaller patches follow a fold more closely.
inline constexpr float kLeastSpacingInReducedPx = 0.7F;
// A patch's area in the frame over the sum of its squared sides: 0.5 head-on, and this at 80°,
// past which the frame no longer resolves it.
inline constexpr float kLeastAspect = 0.17F;
// A patch is hidden if the surface is this much nearer in its cell of the depth map, in the model's
// unit. That is more than a steep surface rises within half a cell.
inline constexpr float kHidingMargin = 0.08F;
// The share of the frame's energy that an aligned patch may leave unexplained. Clutter leaves more.
inline constexpr float kMostUnexplained = 0.4F;
// Even a perfect match counts as leaving this share: the mesh is not quite the surface.
inline constexpr float kLeastUnexplained = 0.02F;
// Neighbouring samples share their errors, so of its 64 a patch has this many independent ones.
inline constexpr float kIndependentSamples = 15;
// However sharp the frame, the mesh follows the surface only this closely, in the model's unit, and
// by the second less closely where P cannot bend the template's wrinkles. Trusting the patches
// further would trade the surface's lengths, and so its depth, for a closer fit.
inline constexpr float kModelError = 3e-4F;
inline constexpr float kWrinkleError = 2e-3F;
// A patch across a fold is off by this share of how far the shape sags under it: the mesh rounds a
// crease, and the light changes there.
inline constexpr float kErrorPerSag = 0.6F;
// From this curvature on, in the model's unit, the patches are twice as dense.
inline constexpr float kFoldCurvature = 3;
// A coarse level guides the mesh if this many patches match, and one in so many of those in view.
// Fewer are more likely chance.
inline constexpr int kLeastGuides = 4;
inline constexpr int kMostPatchesPerGuide = 7;

}  // namespace lamina::thresholds::patch

// What makes a print a repeating one, see repeats.h.
namespace lamina::thresholds::repeat {

// A shift is a period if the print correlates this well with its shifted self, and if they overlap
// in this share of it. With any less, too few patches would match for a slip to go unnoticed.
inline constexpr float kLeastLikeness = 0.7F;
inline constexpr float kLeastOverlap = 0.4F;
// A shape may have slipped if the strip that it would then have beside the surface has at most this
// share of the inliers that its area should give.
inline constexpr float kMostFoundInStrip = 0.25F;

}  // namespace lamina::thresholds::repeat
