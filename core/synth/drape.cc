#include "lamina/core/synth/drape.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace lamina::synth {
namespace {

// The weights of four samples in a row, of which the first has the index `first`.
struct CubicTaps {
  int first;
  std::array<double, 4> weights;
};

// Mitchell and Netravali's cubic with B = 1/4 and C = 3/8. A curve through the samples of a bent
// thread is longer than its links, and a B-spline is shorter; this one is as long, to second order.
double CubicWeight(double distance) {
  const double d = distance;
  return (d < 1 ? (7.5 * d - 12.75) * d * d + 5.5 : ((-2.5 * d + 12.75) * d - 21) * d + 11) / 6;
}

// For a `place` from 0 to count - 1, among at least four samples.
CubicTaps TapsAt(double place, int count) {
  const int cell = std::clamp(static_cast<int>(place), 0, count - 2);
  const double t = place - cell;
  const double a = CubicWeight(1 + t);
  const double b = CubicWeight(t);
  const double c = CubicWeight(1 - t);
  const double d = CubicWeight(2 - t);
  // The sample beyond an end continues the parabola through the last three.
  if (cell == 0) return {0, {b + 3 * a, c - 3 * a, d + a, 0}};
  if (cell == count - 2) return {cell - 2, {0, a + d, b - 3 * d, c + 3 * d}};
  return {cell - 1, {a, b, c, d}};
}

// Runs from 0 to `duration` and back. It slows down before each turn, so that no velocity jumps,
// and is at full speed when `seconds` is 0.
double ForthAndBack(double seconds, double duration) {
  constexpr double kBraking = 0.25;
  const double half_period = duration + kBraking;
  const double time = std::abs(std::remainder(seconds + kBraking, 2 * half_period));
  const auto lag = [](double from_turn) {
    const double left = std::max(0.0, kBraking - from_turn);
    return left * left / (2 * kBraking);
  };
  return time - kBraking / 2 + lag(time) - lag(half_period - time);
}

}  // namespace

Drape::Drape(const Eigen::Vector2d& size, uint64_t seed, double strength)
    : size_(size), recording_(RecordHangingCloth(size, seed, strength)) {}

Points Drape::At(const Points& rest, double seconds) const {
  const auto& [columns, rows, shapes] = recording_;
  const int count = static_cast<int>(shapes.size());
  constexpr double kRate = ClothRecording::kRate;
  const CubicTaps when = TapsAt(kRate * ForthAndBack(seconds, (count - 1) / kRate), count);
  Points grid = Points::Zero(3, columns * rows);
  for (int k = 0; k < 4; ++k) {
    for (int node = 0; node < grid.cols(); ++node) {
      grid.col(node) += when.weights[k] * shapes[when.first + k][node].head<3>().cast<double>();
    }
  }

  Points draped = Points::Zero(3, rest.cols());
  for (int i = 0; i < rest.cols(); ++i) {
    const CubicTaps across = TapsAt((rest(0, i) / size_.x() + 0.5) * (columns - 1), columns);
    const CubicTaps down = TapsAt((rest(1, i) / size_.y() + 0.5) * (rows - 1), rows);
    for (int y = 0; y < 4; ++y) {
      for (int x = 0; x < 4; ++x) {
        draped.col(i) += down.weights[y] * across.weights[x] *
                         grid.col((down.first + y) * columns + across.first + x);
      }
    }
  }
  return draped;
}

}  // namespace lamina::synth
