// Which image files a folder, a pattern or a list of names stands for.
#pragma once

#include <absl/status/statusor.h>

#include <string>
#include <vector>

#include "lamina/client/formats/text/files.h"

namespace lamina::formats {

// In natural order; empty if `sources` is one name that may be a video's. Of a folder it leaves out
// hidden files, and with a notice those whose names do not follow the pattern that most share.
absl::StatusOr<std::vector<Path>> ListImages(const std::vector<std::string>& sources,
                                             Notices& notices);

}  // namespace lamina::formats
