// Helpers for absl::Status, shared by every layer.
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>
#include <absl/strings/str_cat.h>

#include <utility>

#define LAMINA_RETURN_IF_ERROR(expression)                                \
  do {                                                                    \
    if (absl::Status lamina_status = (expression); !lamina_status.ok()) { \
      return lamina_status;                                               \
    }                                                                     \
  } while (false)

#define LAMINA_JOIN_TOKENS(a, b) a##b
#define LAMINA_JOIN(a, b) LAMINA_JOIN_TOKENS(a, b)

// LAMINA_ASSIGN_OR_RETURN(const Mesh mesh, ReadMesh(path));
// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define LAMINA_ASSIGN_OR_RETURN(target, expression)         \
  auto LAMINA_JOIN(lamina_result, __LINE__) = (expression); \
  if (!LAMINA_JOIN(lamina_result, __LINE__).ok()) {         \
    return LAMINA_JOIN(lamina_result, __LINE__).status();   \
  }                                                         \
  target = *std::move(LAMINA_JOIN(lamina_result, __LINE__))
// NOLINTEND(bugprone-macro-parentheses)

namespace lamina {

template <typename... Parts>
absl::Status InvalidArgument(const Parts&... parts) {
  return absl::InvalidArgumentError(absl::StrCat(parts...));
}

// Refuses a value outside [low, high], or NaN, with its name, its value and the range.
inline absl::Status CheckRange(absl::string_view name, double value, double low, double high) {
  if (value >= low && value <= high) return absl::OkStatus();
  return InvalidArgument(name, " is ", value, ", but must be from ", low, " to ", high);
}

}  // namespace lamina
