// What decides whether a keypoint is found, and whether its match is handed to the solver.
#pragma once

namespace lamina::thresholds::keypoint {

// In grey levels of the difference of two levels; a camera's noise stays under it.
inline constexpr float kLeastResponse = 0.4F;
// Of the two principal curvatures; beyond it a blob is an edge, and slides along itself.
inline constexpr float kLargestCurvatureRatio = 12;

// Similarities are in percent of a descriptor's with itself. Below this, most matches are clutter.
inline constexpr int kLeastSimilarity = 86;
// On a repeated texture the most similar keypoint is any one of its copies, so those within the
// margin are candidates too. That takes a close likeness, which clutter seldom has.
inline constexpr int kLeastSimilarityOfCopy = 93;
inline constexpr int kMarginOfCopy = 4;

// A match needs this many others whose affine maps agree with its own; chance gives one or two.
inline constexpr int kLeastSupport = 3;
// A map holds this far, as a share of the frame's mean side, and to within the second share of the
// distance, however the surface bends.
inline constexpr float kReach = 0.14F;
inline constexpr float kTolerance = 0.4F;
// Closer keypoints are the same spot twice, and prove nothing.
inline constexpr float kSameSpotPx = 2.5F;
// Matches join one group if they agree this closely. A loose agreement would join groups that are a
// repeated texture's period apart.
inline constexpr float kLinkPx = 7;

}  // namespace lamina::thresholds::keypoint
