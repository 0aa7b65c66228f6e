// NumPy's arrays of numbers: .npy, .npz, and what PyYAML makes of one.
#pragma once

#include <absl/status/statusor.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lamina/client/formats/text/document.h"

namespace lamina::formats {

inline bool IsNpy(std::string_view bytes) { return bytes.starts_with("\x93NUMPY"); }
inline bool IsZip(std::string_view bytes) { return bytes.starts_with("PK\3\4"); }

// The numbers as they are stored, with blanks between.
absl::StatusOr<std::string> ParseNpy(std::string_view bytes);

// A map of the arrays by their names. One that holds no numbers has the reason as its text.
absl::StatusOr<Node> ParseNpz(std::string_view bytes);

// As ParseNpy, if `node` is an array that yaml.dump wrote.
std::optional<std::string> DumpedNumpyArray(const Node& node);

}  // namespace lamina::formats
