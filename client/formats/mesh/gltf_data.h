// A glTF file's description, and safe reading of the bytes that it points to.
#pragma once

#include <absl/status/statusor.h>
#include <tiny_gltf.h>

#include <Eigen/Core>
#include <string>
#include <string_view>
#include <vector>

#include "lamina/core/geometry/status.h"

namespace lamina::formats {

// Either form. Other files are looked for in `folder`, unless it is empty. Images are not decoded:
// one from a URI has its file's bytes.
absl::StatusOr<tinygltf::Model> LoadGltf(std::string_view bytes, const std::string& folder);

template <typename T>
absl::StatusOr<const T*> GltfItem(const std::vector<T>& items, int index, const char* kind) {
  if (index >= 0 && index < std::ssize(items)) return &items[index];
  return InvalidArgument("there is no ", kind, " ", index);
}

absl::StatusOr<std::string_view> GltfView(const tinygltf::Model& model, int view);

// A column for each element, with its first `rows` numbers, which are all finite.
absl::StatusOr<Eigen::MatrixXd> GltfArray(const tinygltf::Model& model, int accessor, int rows);

}  // namespace lamina::formats
