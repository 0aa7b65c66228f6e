// Eight floats at once: one AVX register, or two narrower ones in a portable build.
#pragma once

#include <cstring>

namespace lamina {

inline constexpr int kLanes = 8;
using Lanes = float __attribute__((vector_size(kLanes * sizeof(float))));
using IntLanes = int __attribute__((vector_size(kLanes * sizeof(int))));

inline Lanes LoadLanes(const float* values) {
  Lanes lanes;
  std::memcpy(&lanes, values, sizeof(lanes));
  return lanes;
}

inline void StoreLanes(float* values, Lanes lanes) { std::memcpy(values, &lanes, sizeof(lanes)); }

inline float SumLanes(Lanes lanes) {
  const auto half = __builtin_shufflevector(lanes, lanes, 0, 1, 2, 3) +
                    __builtin_shufflevector(lanes, lanes, 4, 5, 6, 7);
  const auto quarter = half + __builtin_shufflevector(half, half, 2, 3, 0, 1);
  return quarter[0] + quarter[1];
}

// Stops the compiler from loading a value again for each use, which would starve the multipliers.
inline void KeepInRegister([[maybe_unused]] Lanes& lanes) {
#ifdef __AVX__
  asm("" : "+x"(lanes));
#endif
}

constexpr int PadToLanes(int count) { return (count + kLanes - 1) / kLanes * kLanes; }

}  // namespace lamina
