// YAML, JSON and XML as one kind of tree.
#pragma once

#include <absl/status/statusor.h>

#include <string>
#include <vector>

#include "lamina/client/formats/text/text.h"

namespace lamina::formats {

struct Node {
  enum class Kind { kEmpty, kScalar, kList, kMap };

  Kind kind = Kind::kEmpty;
  std::string key;  // Its name in the map that holds it.
  std::string scalar;
  std::vector<Node> children;
  int line = 1;
};

// Also takes OpenCV's dialect of YAML. An XML element with elements in it becomes a map.
absl::StatusOr<Node> ParseDocument(const Text& text);

// "imageWidth", "Image-Width" and "image_width" all become "imagewidth".
std::string FoldKey(std::string_view key);

}  // namespace lamina::formats
