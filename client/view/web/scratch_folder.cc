#include "lamina/client/view/web/scratch_folder.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>

#include <algorithm>
#include <cstdlib>

#include "lamina/core/geometry/status.h"

namespace lamina::view {

absl::StatusOr<std::unique_ptr<ScratchFolder>> ScratchFolder::Create(const formats::Path& parent) {
  std::string name = parent / "lamina-view-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) return formats::SystemError("make a folder in", parent);
  return std::unique_ptr<ScratchFolder>(new ScratchFolder(name));
}

void ScratchFolder::Remove() const {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string Upload::Reword(absl::string_view message) const {
  return absl::StrReplaceAll(message, {{path.string(), name}});
}

absl::Status Upload::Reword(const absl::Status& status) const {
  return {status.code(), Reword(status.message())};
}

formats::Notices Upload::Reword(formats::Notices messages) const {
  for (std::string& message : messages) message = Reword(message);
  return messages;
}

absl::StatusOr<Upload> PlaceUpload(const formats::Path& parent, const std::string& stem,
                                   const std::string& name) {
  constexpr size_t kLongestExtension = 6;
  LAMINA_ASSIGN_OR_RETURN(std::unique_ptr<ScratchFolder> folder, ScratchFolder::Create(parent));
  const std::string extension = formats::Extension(name);
  const bool plain = extension.size() > 1 && extension.size() <= kLongestExtension &&
                     std::all_of(extension.begin() + 1, extension.end(), absl::ascii_isalnum);
  formats::Path path = folder->path() / (plain ? stem + extension : stem);
  return Upload{std::move(folder), std::move(path), name};
}

}  // namespace lamina::view
