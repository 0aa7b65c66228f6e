// Reading and writing whole files.
#pragma once

#include <absl/status/statusor.h>

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace lamina::formats {

using Path = std::filesystem::path;

// What a reader assumed or repaired, for the user to see.
using Notices = std::vector<std::string>;

absl::StatusOr<std::string> ReadFile(const Path& path);

// Whoever looks at `path` sees the old file or all of the new one, even if this process is killed.
absl::Status WriteFile(const Path& path, std::string_view bytes);

// The hidden name under which `path` is written until it is whole. It keeps the extension.
Path PartialPath(const Path& path);
bool IsPartialPath(const Path& path);

// Renames PartialPath(path) to `path`.
absl::Status CommitPartial(const Path& path);

absl::Status MakeFolder(const Path& folder);

// The regular files in a folder, in natural order: 2 before 10.
absl::StatusOr<std::vector<Path>> ListFiles(const Path& folder);

bool NaturalLess(std::string_view a, std::string_view b);

bool IsFile(const Path& path);
bool IsFolder(const Path& path);

// In lower case, with its dot.
std::string Extension(const Path& path);

// Puts "name: " before an error's message.
absl::Status InFile(const std::string& name, const absl::Status& status);

// Names the file and the cause that errno holds.
absl::Status SystemError(const char* action, const Path& path);

}  // namespace lamina::formats
