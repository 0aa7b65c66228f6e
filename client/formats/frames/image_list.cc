#include "lamina/client/formats/frames/image_list.h"

#include <absl/strings/ascii.h>
#include <glob.h>

#include <algorithm>
#include <array>
#include <map>

#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/text/text.h"

namespace lamina::formats {
namespace {

// "Frame_0012.JPG" becomes "frame_#".
std::string NamePattern(const Path& file) {
  std::string pattern;
  for (const char c : Lower(file.stem().string())) {
    if (!absl::ascii_isdigit(c)) {
      pattern += c;
    } else if (!pattern.ends_with('#')) {
      pattern += '#';
    }
  }
  return pattern;
}

// Whatever else lies among frames may be an image of a kind that is not read.
bool IsKnownNotToBeAnImage(const Path& file) {
  constexpr std::array kExtensions = {".txt", ".csv", ".json", ".yaml", ".yml", ".xml", ".xmp",
                                      ".aae", ".db",  ".ini",  ".log",  ".md",  ".obj", ".mtl"};
  return std::ranges::find(kExtensions, Extension(file)) != kExtensions.end();
}

absl::StatusOr<std::vector<Path>> OnlyImages(const std::string& source, std::vector<Path> files,
                                             Notices& notices) {
  std::vector<Path> unread;
  std::erase_if(files, [&](const Path& file) {
    if (file.filename().string().starts_with('.') || IsKnownNotToBeAnImage(file)) return true;
    if (!HasImageExtension(file)) unread.push_back(file);
    return !HasImageExtension(file);
  });
  if (files.empty()) {
    return InvalidArgument(source, ": holds no images (", kImageFormats, ")",
                           unread.empty() ? "" : ", only files such as " + unread[0].string());
  }
  if (!unread.empty()) {
    notices.push_back(absl::StrCat(source, ": left out ", unread.size(), " file(s) such as ",
                                   Quote(unread[0].filename().string()), "; images must be ",
                                   kImageFormats));
  }
  return files;
}

absl::StatusOr<std::vector<Path>> ListFolder(const Path& folder, Notices& notices) {
  LAMINA_ASSIGN_OR_RETURN(std::vector<Path> files, ListFiles(folder));
  LAMINA_ASSIGN_OR_RETURN(files, OnlyImages(folder.string(), std::move(files), notices));
  std::map<std::string, std::vector<Path>> series;
  for (const Path& file : files) series[NamePattern(file)].push_back(file);
  const auto& [pattern, longest] = *std::max_element(
      series.begin(), series.end(),
      [](const auto& a, const auto& b) { return a.second.size() < b.second.size(); });
  const auto other = std::find_if(files.begin(), files.end(), [&, &name = pattern](auto& file) {
    return NamePattern(file) != name;
  });
  if (other != files.end() && longest.size() > 1) {
    const std::string example = Quote(other->filename().string());
    const std::string usual = Quote(longest[0].filename().string());
    if (2 * longest.size() <= files.size()) {
      notices.push_back(absl::StrCat(folder.string(), ": reading images named like ", usual,
                                     " and like ", example, " as one video"));
    } else {
      notices.push_back(absl::StrCat(folder.string(), ": left out ", files.size() - longest.size(),
                                     " image(s) not named like ", usual, ", such as ", example));
      files = longest;
    }
  }
  const auto twin = std::adjacent_find(files.begin(), files.end(),
                                       [](auto& a, auto& b) { return a.stem() == b.stem(); });
  if (twin != files.end()) {
    return InvalidArgument(folder.string(), ": holds both ", Quote(twin[0].filename().string()),
                           " and ", Quote(twin[1].filename().string()), "; keep one image a frame");
  }
  return files;
}

// Where "%d" or "%06d" begins and ends in a name; both npos if it has none.
std::pair<size_t, size_t> FindNumberField(const std::string& name) {
  for (size_t at = name.find('%'); at != std::string::npos; at = name.find('%', at + 1)) {
    const size_t letter = name.find_first_not_of("0123456789", at + 1);
    if (letter != std::string::npos && name[letter] == 'd') return {at, letter + 1};
  }
  return {std::string::npos, std::string::npos};
}

absl::StatusOr<std::vector<Path>> ListNumbered(const Path& pattern, Notices& notices) {
  const std::string name = pattern.filename().string();
  const auto [begin, end] = FindNumberField(name);
  const std::string before = name.substr(0, begin);
  const std::string after = name.substr(end);
  const double width = ParseNumber(name.substr(begin + 1, end - begin - 2)).value_or(0);
  LAMINA_ASSIGN_OR_RETURN(const std::vector<Path> all,
                          ListFiles(pattern.has_parent_path() ? pattern.parent_path() : "."));
  std::vector<Path> files;
  double previous = 0;
  double missing = 0;
  for (const Path& file : all) {
    const std::string own = file.filename().string();
    if (own.size() <= before.size() + after.size()) continue;
    const std::string digits = own.substr(before.size(), own.size() - before.size() - after.size());
    if (!own.starts_with(before) || !own.ends_with(after) || std::ssize(digits) < width ||
        digits.find_first_not_of("0123456789") != std::string::npos) {
      continue;
    }
    const double number = ParseNumber(digits).value_or(0);
    if (!files.empty()) missing += std::max(0.0, number - previous - 1);
    previous = number;
    files.push_back(file);
  }
  if (missing > 0) {
    notices.push_back(absl::StrCat(pattern.string(), ": ", missing, " number(s) have no file; ",
                                   "the frames are counted without them"));
  }
  return files;
}

std::vector<Path> ListMatching(const std::string& pattern) {
  glob_t found = {};
  std::vector<Path> files;
  if (glob(pattern.c_str(), GLOB_BRACE | GLOB_TILDE, nullptr, &found) == 0) {
    files.assign(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  }
  globfree(&found);
  return files;
}

}  // namespace

absl::StatusOr<std::vector<Path>> ListImages(const std::vector<std::string>& sources,
                                             Notices& notices) {
  const std::string& first = sources.at(0);
  std::vector<Path> files(sources.begin(), sources.end());
  if (sources.size() > 1) {
    for (const Path& file : files) {
      if (IsFolder(file)) return InvalidArgument(file.string(), ": give one folder, or images");
      if (!IsFile(file)) return absl::NotFoundError(file.string() + ": there is no such file");
    }
  } else if (IsFolder(first)) {
    return ListFolder(first, notices);
  } else if (IsFile(first) || first.find("://") != std::string::npos) {
    return IsFile(first) && HasImageExtension(first) ? files : std::vector<Path>();
  } else if (FindNumberField(files[0].filename().string()).first != std::string::npos) {
    LAMINA_ASSIGN_OR_RETURN(files, ListNumbered(first, notices));
  } else if (first.find_first_of("*?[{") != std::string::npos) {
    files = ListMatching(first);
  } else {
    return std::vector<Path>();
  }
  if (files.empty()) return absl::NotFoundError(first + ": no file has such a name");
  // A shell puts 10 before 2.
  const auto natural = [](const Path& a, const Path& b) {
    return NaturalLess(a.native(), b.native());
  };
  if (sources.size() > 1 && !std::ranges::is_sorted(files, natural)) {
    notices.emplace_back("the images are read in the natural order of their names: 2 before 10");
  }
  std::ranges::stable_sort(files, natural);
  return OnlyImages(sources.size() > 1 ? "the list of frames" : first, std::move(files), notices);
}

}  // namespace lamina::formats
