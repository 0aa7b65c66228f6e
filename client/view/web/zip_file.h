#pragma once

#include <absl/status/statusor.h>

#include <vector>

#include "lamina/client/formats/text/files.h"

namespace lamina::view {

// Packs files, and folders with the files in them, under their own names. Returns the path of a new
// file in `folder`.
absl::StatusOr<formats::Path> WriteZip(const std::vector<formats::Path>& parts,
                                       const formats::Path& folder);

}  // namespace lamina::view
