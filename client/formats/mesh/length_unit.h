// The units that a template may have.
#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <utility>

namespace lamina::formats {

// An OBJ file that begins with this and a unit's name is in that unit.
inline constexpr std::string_view kUnitComment = "# unit: ";

inline std::optional<double> MetresPerUnit(std::string_view name) {
  constexpr std::array<std::pair<std::string_view, double>, 4> kUnits = {
      {{"mm", 0.001}, {"cm", 0.01}, {"m", 1}, {"in", 0.0254}}};
  for (const auto& [known, metres] : kUnits) {
    if (name == known) return metres;
  }
  return std::nullopt;
}

}  // namespace lamina::formats
