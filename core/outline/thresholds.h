// What decides whether an edge in the frame is the surface's outline. A step is the distance between
// the samples of a profile: a pixel, or more where the surface is large in the frame.
#pragma once

namespace lamina::thresholds::outline {

// Grey levels across an edge. Any less is noise.
inline constexpr float kLeastContrast = 5;
// The tangent of the angle between an edge and the outline. Fingers and clutter cross it more
// steeply.
inline constexpr float kMostSlant = 0.5F;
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
// An edge within this many steps of the fitted shape confirms its part of the outline.
inline constexpr float kConfirmingOffset = 1.2F;
// A part of the border is taken for a real edge while this share of recent frames confirmed it.
inline constexpr float kLeastBelief = 0.3F;

}  // namespace lamina::thresholds::outline
