#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

namespace lamina {

// Reorders `values`, which must not be empty.
inline float MedianOf(std::vector<float>& values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

// The standard deviation of one coordinate of 2D Gaussian residuals, from their squared lengths.
inline float NoiseOf(std::vector<float>& squares) {
  return std::sqrt(MedianOf(squares) / (2 * std::numbers::ln2_v<float>));
}

}  // namespace lamina
