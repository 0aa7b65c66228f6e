// Random numbers that are the same with every standard library, unlike <random>'s distributions.
#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>

namespace lamina::synth {

// SplitMix64. Different streams of one seed are unrelated.
class Random {
 public:
  explicit Random(uint64_t seed, uint64_t stream = 0) : state_(seed) {
    state_ = Bits() ^ stream;
    state_ = Bits();
  }

  uint64_t Bits() {
    uint64_t bits = state_ += 0x9e3779b97f4a7c15;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }

  double Uniform(double low = 0, double high = 1) {
    return low + (high - low) * static_cast<double>(Bits() >> 11) * 0x1p-53;
  }

  // From 0 to count - 1.
  int Index(int count) { return static_cast<int>(Bits() % count); }

  double Angle() { return Uniform(0, 2 * std::numbers::pi); }

  double Normal() {
    const double radius = std::sqrt(-2 * std::log(1 - Uniform()));
    return radius * std::cos(Angle());
  }

 private:
  uint64_t state_;
};

}  // namespace lamina::synth
