// What decides how far the frames are believed about their camera. Arrays follow optic::Index.
#pragma once

#include <array>

namespace lamina::thresholds::camera {

// Before any frame: 65° across the longer side, and two deviations reach from 20° to 120°.
inline constexpr double kUsualFocalPerSide = 0.785;
inline constexpr double kOpenFocalDeviation = 0.6;
inline constexpr double kShortestFocalPerSide = 0.2;  // 136°.
inline constexpr double kLongestFocalPerSide = 8;     // 7°.
// While nothing is found, the focal length is also tried this much shorter and longer.
inline constexpr double kOtherFocalFactor = 2.2;
// Past this a barrel no longer reaches the corners.
inline constexpr double kMostRadial = 0.14;
inline constexpr double kRadialDeviation = 0.1;
inline constexpr double kReadoutDeviation = 0.6;
inline constexpr double kAspectDeviation = 0.1;
// What a radial term that the frames do not support may still amount to.
inline constexpr double kSlightRadial = 0.003;
// How well an earlier tracker is taken to have known the readout time.
inline constexpr double kLearntReadoutDeviation = 0.03;

// A view's variances are the normal equations' times its mean stretch over the first, and at least
// times the second.
inline constexpr double kUsualStretch = 5e-5;
inline constexpr double kLeastCaution = 0.6;
// A view that leaves the focal length in more doubt than this says less and less about it.
inline constexpr double kVagueDeviation = 0.25;
// Vague views err towards a short lens, however many there are: by this times the cube of one's
// deviation.
inline constexpr double kVagueBias = 100;
// Views share the template's errors, so that any number of them counts as no more than these.
inline constexpr double kMostIndependentViews = 10;
// A view is new if the surface has moved this far since the last, in the model's unit (RMS).
inline constexpr float kNewView = 0.02F;
// After the first few views, one in so many frames is enough.
inline constexpr int kEarlyViews = 5;
inline constexpr int kFramesAView = 4;

// The normal equations hold for steps up to these, or up to so many of their deviations.
inline constexpr std::array<double, 6> kLinearSteps = {0.04, 0.03, 0.1, 0.1, 0.003, 0.003};
inline constexpr double kLinearDeviations = 3;
// The robust losses make steps fall short, so a focal length that is used takes this share of both.
inline constexpr double kPreciseShare = 0.4;
inline constexpr double kLongestFocalStep = 0.5;

// A term is applied from this many deviations and these sizes on, and kept down to half of them.
// A shape's own errors mimic a readout time for as long as the motion lasts, so its deviations are
// those of one view.
inline constexpr double kRadialSupport = 2.5;
inline constexpr double kReadoutSupport = 4.5;
inline constexpr double kLeastRadial = 0.012;
inline constexpr double kLeastReadout = 0.15;
inline constexpr double kLeastStrain = 0.004;
// A calibration or a template is contradicted from this many deviations and these errors on.
inline constexpr double kContradiction = 4;
inline constexpr double kLeastFocalError = 0.07;
inline constexpr double kLeastAspectError = 0.02;
// An estimate with a larger relative deviation is in doubt. Its surface faces the camera if its
// depth never varied by more than the second (RMS, in the model's unit).
inline constexpr double kDoubtfulDeviation = 0.05;
inline constexpr float kLeastRelief = 0.02F;

// The recent views, each counting this much less than the next, show a zoom if they contradict the
// others so many times in a row. The others are then forgotten.
inline constexpr double kZoomDeviation = 0.15;  // By how much a view may differ from the others.
inline constexpr double kRecentShare = 0.5;
inline constexpr double kLeastZoom = 0.1;
inline constexpr int kViewsOfAZoom = 3;
// They count again after so many views in which the estimate has moved by less than the second.
inline constexpr int kViewsToFollow = 10;
inline constexpr double kSettledZoom = 0.03;

}  // namespace lamina::thresholds::camera
