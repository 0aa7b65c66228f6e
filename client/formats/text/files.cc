#include "lamina/client/formats/text/files.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "lamina/core/geometry/status.h"

namespace lamina::formats {
namespace {

constexpr std::string_view kPartialPrefix = ".partial-";

// Removes a run of digits from the front of `text` and returns it without its leading zeros.
std::string_view TakeDigits(std::string_view& text) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  return digits.substr(std::min(digits.find_first_not_of('0'), digits.size()));
}

absl::Status FileError(const char* action, const Path& path, const std::error_code& error) {
  return {error == std::errc::no_such_file_or_directory ? absl::StatusCode::kNotFound
                                                        : absl::StatusCode::kFailedPrecondition,
          absl::StrCat("cannot ", action, " ", path.string(), ": ", error.message())};
}

}  // namespace

absl::Status SystemError(const char* action, const Path& path) {
  return FileError(action, path, std::error_code(errno, std::generic_category()));
}

absl::StatusOr<std::string> ReadFile(const Path& path) {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  if (!file) return SystemError("read", path);
  std::string bytes;
  std::array<char, 1 << 16> block;
  while (const size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
    bytes.append(block.data(), count);
  }
  if (std::ferror(file.get()) != 0) return SystemError("read", path);
  return bytes;
}

Path PartialPath(const Path& path) {
  return path.parent_path() / (std::string(kPartialPrefix) + path.filename().string());
}

bool IsPartialPath(const Path& path) {
  return path.filename().string().starts_with(kPartialPrefix);
}

absl::Status CommitPartial(const Path& path) {
  if (std::rename(PartialPath(path).c_str(), path.c_str()) == 0) return absl::OkStatus();
  absl::Status status = SystemError("write", path);
  std::remove(PartialPath(path).c_str());
  return status;
}

absl::Status WriteFile(const Path& path, std::string_view bytes) {
  // A rename would replace a pipe, a link or /dev/stdout instead of writing to it.
  std::error_code ignored;
  const auto kind = std::filesystem::symlink_status(path, ignored);
  const bool direct = exists(kind) && !is_regular_file(kind);
  const Path target = direct ? path : PartialPath(path);

  FILE* file = std::fopen(target.c_str(), "wbe");
  if (file == nullptr) return SystemError("write", path);
  const bool written = std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size();
  if (std::fclose(file) != 0 || !written) {
    absl::Status status = SystemError("write", path);
    if (!direct) std::remove(target.c_str());
    return status;
  }
  return direct ? absl::OkStatus() : CommitPartial(path);
}

absl::Status MakeFolder(const Path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  return error ? FileError("create the folder", folder, error) : absl::OkStatus();
}

absl::StatusOr<std::vector<Path>> ListFiles(const Path& folder) {
  std::vector<Path> files;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    if (IsFile(entry->path())) files.push_back(entry->path());
  }
  if (error) return FileError("list", folder, error);
  // Names that differ only in case or leading zeros keep their plain order.
  std::sort(files.begin(), files.end());
  std::stable_sort(files.begin(), files.end(), [](const Path& a, const Path& b) {
    return NaturalLess(a.native(), b.native());
  });
  return files;
}

bool NaturalLess(std::string_view a, std::string_view b) {
  while (!a.empty() && !b.empty()) {
    if (absl::ascii_isdigit(a[0]) && absl::ascii_isdigit(b[0])) {
      const std::string_view left = TakeDigits(a);
      const std::string_view right = TakeDigits(b);
      if (left.size() != right.size()) return left.size() < right.size();
      if (left != right) return left < right;
      continue;
    }
    const auto left = static_cast<unsigned char>(absl::ascii_tolower(a[0]));
    const auto right = static_cast<unsigned char>(absl::ascii_tolower(b[0]));
    if (left != right) return left < right;
    a.remove_prefix(1);
    b.remove_prefix(1);
  }
  return a.size() < b.size();
}

bool IsFile(const Path& path) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored);
}

bool IsFolder(const Path& path) {
  std::error_code ignored;
  return std::filesystem::is_directory(path, ignored);
}

std::string Extension(const Path& path) { return absl::AsciiStrToLower(path.extension().string()); }

absl::Status InFile(const std::string& name, const absl::Status& status) {
  if (status.ok()) return status;
  return {status.code(), absl::StrCat(name, ": ", status.message())};
}

}  // namespace lamina::formats
