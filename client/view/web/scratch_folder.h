// Where uploads and their results stay while the page needs them.
#pragma once

#include <absl/status/statusor.h>

#include <memory>
#include <string>

#include "lamina/client/formats/text/files.h"

namespace lamina::view {

// Only this user can read it. It is removed with all that it holds.
class ScratchFolder {
 public:
  static absl::StatusOr<std::unique_ptr<ScratchFolder>> Create(const formats::Path& parent);
  ScratchFolder(const ScratchFolder&) = delete;
  ~ScratchFolder() { Remove(); }

  const formats::Path& path() const { return path_; }
  void Remove() const;

 private:
  explicit ScratchFolder(formats::Path path) : path_(std::move(path)) {}

  formats::Path path_;
};

// A file from the page. Its name there is only ever text.
struct Upload {
  std::unique_ptr<ScratchFolder> folder;
  formats::Path path;
  std::string name;

  // With the user's name for the file in place of its path.
  std::string Reword(absl::string_view message) const;
  absl::Status Reword(const absl::Status& status) const;
  formats::Notices Reword(formats::Notices messages) const;
};

// The path is `stem` and the extension of `name`, if that is a plain one. Nothing is there yet.
absl::StatusOr<Upload> PlaceUpload(const formats::Path& parent, const std::string& stem,
                                   const std::string& name);

}  // namespace lamina::view
