#include "lamina/core/track/smoother.h"

#include <cmath>
#include <numbers>

namespace lamina {
namespace {

// The share of a new value that a first-order low-pass takes over.
float LowPassGain(double cutoff_hz, double seconds) {
  return -std::expm1(-2 * std::numbers::pi * cutoff_hz * seconds);
}

}  // namespace

void Smoother::Apply(double strength, double seconds_since_last, Positions& vertices) {
  constexpr double kVelocityCutoffHz = 2;
  if (smoothed_.size() == 0) {
    smoothed_ = last_input_ = vertices;
    velocity_.setZero(3, vertices.cols());
    return;
  }
  velocity_ += LowPassGain(kVelocityCutoffHz, seconds_since_last) *
               ((vertices - last_input_) / static_cast<float>(seconds_since_last) - velocity_);
  last_input_ = vertices;
  // Across the line of sight only: there the speed has little noise.
  const double speed = velocity_.topRows<2>().norm() / std::sqrt(vertices.cols());
  const double cutoff_hz = 8 * std::pow(0.025, strength) + 15 / strength * speed;
  smoothed_ += LowPassGain(cutoff_hz, seconds_since_last) * (vertices - smoothed_);
  vertices = smoothed_;
}

}  // namespace lamina
