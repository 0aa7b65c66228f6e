// What decides whether the surface is found in a frame, or lost. A share is of the patches that the
// shape puts in view, and counts those that are found where it puts them.
#pragma once

namespace lamina::thresholds::frame {

// A shape stands with this many patches and this share. Another picture in the surface's place
// stays below both, and a hand may still cover most of it.
inline constexpr int kLeastPatches = 20;
inline constexpr float kLeastShare = 0.25F;
// With less than this share aligned, a fit is not worth trying.
inline constexpr float kLeastAlignedShare = kLeastShare / 2;
// Another pass may win back a part that the guess had too far from its place. It is not tried above
// this share, nor after a pass that gained less than the second.
inline constexpr float kAmpleShare = 0.85F;
inline constexpr float kWorthwhileGain = 0.03F;
inline constexpr int kMostPasses = 4;
inline constexpr int kMostPassesAfterJump = 6;
// The shape is fitted again while this many points of the outline are found beside it, and their
// number falls, up to so many times.
inline constexpr int kLeastUnreached = 6;
inline constexpr int kMostOutlineRounds = 5;
// Every so many frames the whole border is looked at, to learn which parts of it are edges.
inline constexpr int kFramesBetweenLessons = 4;
// Below the ample share, other shapes are tried for the part whose print is absent: if it has this
// many patches, and if they move a vertex by this much, in the model's unit.
inline constexpr int kLeastAbsentPatches = 30;
inline constexpr float kLeastChange = 0.03F;
// Such a shape wins with this many more patches and points of the outline. A patch that is no
// longer absent counts for less than one that is found, since something may be in front of it.
inline constexpr int kConvincingSupport = 8;
inline constexpr float kAbsenceWeight = 0.5F;
// Detection gives a second opinion if the share falls below this part of the last frame's, which is
// more often a part that slipped than one that was covered, or, every so many frames, if it is
// below the second.
inline constexpr float kSuddenDrop = 0.7F;
inline constexpr float kPoorShare = 0.4F;
inline constexpr int kFramesBetweenOpinions = 4;
// A second opinion wins with this many times the inliers. Any fewer would be no reason to jump.
inline constexpr double kConvincingFactor = 1.05;
// A repeating print is tried a period further on with each second opinion, up to so many times. The
// search is thorough after a jump, if the share falls below this part of the last frame's, and
// every so many frames. The other place comes into question with this many times the support.
inline constexpr int kMostTiles = 6;
inline constexpr float kSlightDrop = 0.93F;
inline constexpr int kFramesBetweenTileSearches = 32;
inline constexpr double kComparableSupport = 0.9;
// Until a surface is found, other handednesses and focal lengths are tried unless this share is
// reached: all in a first frame, and later one in every so many.
inline constexpr float kConfirmingShare = 0.6F;
inline constexpr int kFramesBetweenCameras = 3;
// A shape is a curved template's mirror image if their reliefs are opposed with this correlation.
inline constexpr float kMirrorLikeness = 0.7F;

}  // namespace lamina::thresholds::frame

// Which parts of the surface count as seen.
namespace lamina::thresholds::seen {

// An inlier vouches for the surface this many mean spacings of the inliers around it, which covers
// nine tenths of a surface with matches at random places. The bounds are in the model's unit: a
// patch and the gap to the next, and the size of a bend that could hide between matches.
inline constexpr float kReach = 0.9F;
inline constexpr float kLeastReach = 0.06F;
inline constexpr float kMostReach = 0.15F;
// A point of the outline vouches for its own facet if it is within three standard deviations.
inline constexpr float kEdgeGate = 9;

}  // namespace lamina::thresholds::seen
