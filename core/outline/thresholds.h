// What decides whether an edge in the frame is the surface's outline. A step is the distance
// between the samples of a profile: a pixel, or more where the surface is large in the frame.
#pragma once

namespace lamina::thresholds::outline {

// Grey levels across an edge. Any less is noise.
inline constexpr float kLeastContrast = 5;
// The tangent of the angle between an edge and the outline. Fingers and clutter cross it more
// steeply.
inline constexpr float kMostSlant = 0.5F;
// Light is uneven, and a surface that turns from it darkens, so the grey level inside an edge may
// differ from the expected by these shares (one standard deviation).
inline constexpr float kDarkerShare = 0.3F;
inline constexpr float kBrighterShare = 0.25F;
// The surface inside the border must be at least this wide in the image, as a share of its true
// width. Any narrower, the border cannot be told from the contour that it lies on.
inline constexpr float kLeastWidth = 0.3F;
// A contour needs this much of the background beside it, in the model's unit. Against the surface's
// own print, an edge cannot be told from the next one.
inline constexpr float kContourClearance = 0.04F;
// How like the surface's the inner side of an edge must look, from 0 to 1.
inline constexpr float kLeastScore = 0.12F;
// The outline is looked for this many steps to either side, and further by this share of the
// distance to the nearest patch that was found, up to the third.
inline constexpr float kLeastReach = 2.5F;
inline constexpr float kReachPerDistance = 0.3F;
inline constexpr int kMostReach = 24;
// An edge counts if this share of the outline around it finds the same edge. Print that happens to
// end near a border without an edge does not go on for so long.
inline constexpr float kLeastAgreement = 0.45F;
// Two points see the same edge if their offsets differ by less than this, and by the second for
// each step between them. The further the shape is off, the more it may also be turned.
inline constexpr float kSameEdge = 0.6F;
inline constexpr float kDriftPerStep = 0.015F;
inline constexpr float kDriftPerStepAndOffset = 0.008F;
// Standard deviations, in steps. The mesh rounds a contour off.
inline constexpr float kBorderDeviation = 0.5F;
inline constexpr float kContourDeviation = 1;
// Where an edge lies depends on the blur and on what is behind it. This near a patch, in the
// model's unit, that bias is larger than what the edge could add.
inline constexpr float kPatchRange = 0.035F;
// An edge within this many steps of the fitted shape confirms its part of the outline.
inline constexpr float kConfirmingOffset = 1.2F;
// A part of the border is taken for a real edge while this share of recent frames confirmed it.
inline constexpr float kLeastBelief = 0.4F;

}  // namespace lamina::thresholds::outline
