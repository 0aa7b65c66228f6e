#include "lamina/client/formats/text/output_folder.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_format.h>
#include <absl/strings/str_join.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <set>

#include "lamina/client/formats/text/text.h"

namespace lamina::formats {
namespace {

bool FitsPattern(const std::string& name, const std::string& pattern) {
  return std::equal(name.begin(), name.end(), pattern.begin(), pattern.end(),
                    [](char c, char p) { return p == '#' ? absl::ascii_isdigit(c) : c == p; });
}

// Half-written files are included.
std::set<Path> FilesFitting(const Path& folder, const std::vector<std::string>& patterns) {
  std::set<Path> found;
  for (const std::string& pattern : patterns) {
    const Path whole = folder / pattern;
    for (const Path& file : ListFiles(whole.parent_path()).value_or(std::vector<Path>())) {
      const std::string name = file.filename().string();
      if (FitsPattern(name, whole.filename().string()) ||
          FitsPattern(name, PartialPath(whole).filename().string())) {
        found.insert(file);
      }
    }
  }
  return found;
}

Path RecordPath(const Path& folder, const std::string& command) {
  return folder / (".lamina-" + command);
}

std::vector<std::string> RecordedPatterns(const Path& record) {
  const std::string content = ReadFile(record).value_or("");
  std::vector<std::string> patterns;
  for (const std::string_view line : SplitWords(content, "\n")) {
    const bool inside = !line.starts_with('/') && line.find("..") == std::string_view::npos;
    if (inside) patterns.emplace_back(line);
  }
  return patterns;
}

}  // namespace

absl::StatusOr<OutputFolder> OutputFolder::Claim(const Path& folder, const std::string& command,
                                                 const std::vector<std::string>& patterns) {
  LAMINA_RETURN_IF_ERROR(MakeFolder(folder));
  File lock(std::fopen(folder.c_str(), "re"), std::fclose);
  if (!lock) return SystemError("open", folder);
  if (flock(fileno(lock.get()), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    return absl::FailedPreconditionError(folder.string() + " is being written by another run");
  }

  const Path record = RecordPath(folder, command);
  const std::vector<std::string> recorded = RecordedPatterns(record);
  const std::set<Path> old = FilesFitting(folder, recorded);
  for (const Path& file : FilesFitting(folder, patterns)) {
    if (old.contains(file) || IsPartialPath(file)) continue;
    return absl::FailedPreconditionError(
        absl::StrCat(file.string(), " is in the way, and no run of `lamina ", command,
                     "` wrote it; move it, or choose another --out"));
  }
  for (const Path& file : old) {
    if (unlink(file.c_str()) != 0) return SystemError("delete", file);
  }
  for (const Path pattern : recorded) {
    if (pattern.has_parent_path()) rmdir((folder / pattern.parent_path()).c_str());  // If empty.
  }
  LAMINA_RETURN_IF_ERROR(WriteFile(record, absl::StrJoin(patterns, "\n") + "\n"));
  for (const std::string& pattern : patterns) {
    LAMINA_RETURN_IF_ERROR(MakeFolder((folder / pattern).parent_path()));
  }
  return OutputFolder(folder, std::move(lock));
}

bool OutputFolder::HoldsUsersOwn(const Path& folder, const std::string& command,
                                 const std::string& name) {
  std::error_code ignored;
  return std::filesystem::exists(std::filesystem::symlink_status(folder / name, ignored)) &&
         !FilesFitting(folder, RecordedPatterns(RecordPath(folder, command)))
              .contains(folder / name);
}

std::string FrameFileName(uint64_t frame, const std::string& extension) {
  return absl::StrFormat("%06d%s", frame, extension);
}

}  // namespace lamina::formats
