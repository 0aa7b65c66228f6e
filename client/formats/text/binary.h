// The kinds of number in binary files, and their names in each format.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <limits>
#include <string_view>

namespace lamina::formats {

// `bytes` need not be aligned.
template <typename T>
T LoadBinary(const char* bytes, std::endian order = std::endian::little) {
  std::array<char, sizeof(T)> value;
  std::copy_n(bytes, sizeof(T), value.begin());
  if (order != std::endian::native) std::reverse(value.begin(), value.end());
  return std::bit_cast<T>(value);
}

struct BinaryType {
  template <typename T>
  static constexpr BinaryType Of(std::string_view ply_name, std::string_view sized_name,
                                 std::string_view numpy_name, int gltf_code) {
    return {
        ply_name,
        sized_name,
        numpy_name,
        gltf_code,
        sizeof(T),
        static_cast<double>(std::numeric_limits<T>::is_integer ? std::numeric_limits<T>::max() : 1),
        [](const char* bytes, std::endian order) {
          return static_cast<double>(LoadBinary<T>(bytes, order));
        }};
  }

  double Load(const char* bytes, std::endian order = std::endian::little) const {
    return load(bytes, order);
  }

  std::string_view ply_name;
  std::string_view sized_name;
  std::string_view numpy_name;
  int gltf_code;  // -1 if it has none.
  size_t size;
  double full_scale;  // What stands for 1, as in a colour.
  double (*load)(const char*, std::endian);
};

inline constexpr std::array kBinaryTypes = {
    BinaryType::Of<int8_t>("char", "int8", "i1", 5120),
    BinaryType::Of<uint8_t>("uchar", "uint8", "u1", 5121),
    BinaryType::Of<int16_t>("short", "int16", "i2", 5122),
    BinaryType::Of<uint16_t>("ushort", "uint16", "u2", 5123),
    BinaryType::Of<int32_t>("int", "int32", "i4", -1),
    BinaryType::Of<uint32_t>("uint", "uint32", "u4", 5125),
    BinaryType::Of<int64_t>("long", "int64", "i8", -1),
    BinaryType::Of<uint64_t>("ulong", "uint64", "u8", -1),
    BinaryType::Of<float>("float", "float32", "f4", 5126),
    BinaryType::Of<double>("double", "float64", "f8", -1)};

}  // namespace lamina::formats
