// What decides whether the brightness of a blank part says how it is turned.
#pragma once

namespace lamina::thresholds::shading {

// Grey levels in the template. A darker place shows too little of the light, and one that varies
// by more is not blank.
inline constexpr float kDarkestSpot = 60;
inline constexpr float kMostSpotTexture = 3;
// A brighter pixel may be clipped.
inline constexpr float kBrightestPixel = 250;
// The light is estimated from no fewer patches.
inline constexpr int kLeastPatches = 30;
// As a share of the mean brightness: what shadows, gloss and the lens add to a spot even if the
// patches show none of it. It keeps the shading from outweighing the outline.
inline constexpr float kLeastDeviation = 0.03F;
// A spot that is this many times brighter or darker than the patches is something else: a hand, a
// highlight, a deep shadow.
inline constexpr float kMostRatio = 1.8F;

}  // namespace lamina::thresholds::shading
