// Shared by the tests of the formats and of the command.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <string>

#include "lamina/client/formats/text/text.h"

namespace lamina::formats {

// Removed with all it holds.
class TempFolder {
 public:
  TempFolder() {
    std::string name = ::testing::TempDir() + "lamina-XXXXXX";
    path_ = mkdtemp(name.data());
  }
  TempFolder(const TempFolder&) = delete;
  ~TempFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  const Path& path() const { return path_; }
  std::string operator/(const std::string& name) const { return path_ / name; }

  // Returns the file's path.
  std::string Write(const std::string& name, std::string_view bytes) const {
    EXPECT_EQ(MakeFolder((path_ / name).parent_path()), absl::OkStatus());
    EXPECT_EQ(WriteFile(path_ / name, bytes), absl::OkStatus());
    return path_ / name;
  }

 private:
  Path path_;
};

// Throws on an error, which fails the test with its message.
template <typename T>
T Must(absl::StatusOr<T> result) {
  if (!result.ok()) throw std::runtime_error(result.status().ToString());
  return *std::move(result);
}

inline std::string ErrorOf(const absl::Status& status) { return absl::StrCat(status.message()); }
template <typename T>
std::string ErrorOf(const absl::StatusOr<T>& result) {
  return ErrorOf(result.status());
}

// As if read from a file named "f".
inline Text TextOf(std::string_view bytes) { return Must(DecodeText("f", bytes)); }

// The names in a folder, hidden ones too.
inline std::vector<std::string> NamesIn(const Path& folder) {
  std::vector<std::string> names;
  for (const Path& file : Must(ListFiles(folder))) names.push_back(file.filename());
  return names;
}

}  // namespace lamina::formats
