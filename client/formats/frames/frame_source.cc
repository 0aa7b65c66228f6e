#include "lamina/client/formats/frames/frame_source.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <map>

#include "lamina/client/formats/image/image_file.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::formats {
namespace {

SourceFrame EvenlySpacedFrame(int index, double frame_rate) {
  SourceFrame next;
  next.frame.set_id(index);
  next.frame.set_timestamp_seconds(index / frame_rate);
  return next;
}

class ImageFiles : public FrameSource {
 public:
  ImageFiles(std::vector<Path> files, double frame_rate, Notices notices)
      : files_(std::move(files)), frame_rate_(frame_rate) {
    notices_ = std::move(notices);
  }

  absl::StatusOr<std::optional<SourceFrame>> Next() override {
    if (index_ == count()) return std::nullopt;
    SourceFrame next = EvenlySpacedFrame(index_, frame_rate_);
    const Path& path = files_[index_++];
    LAMINA_ASSIGN_OR_RETURN(std::string bytes, ReadFile(path));
    *next.frame.mutable_image() = PrepareImage(std::move(bytes));
    next.name = path.filename().string();
    return next;
  }

  int count() const override { return static_cast<int>(files_.size()); }

 private:
  std::vector<Path> files_;
  double frame_rate_;
  int index_ = 0;
};

class MatchFrames : public FrameSource {
 public:
  MatchFrames(Matches matches, double frame_rate)
      : count_(matches.empty() ? 0 : matches.rbegin()->first + 1),
        matches_(std::move(matches)),
        frame_rate_(frame_rate) {}

  absl::StatusOr<std::optional<SourceFrame>> Next() override {
    if (index_ == count_) return std::nullopt;
    SourceFrame next = EvenlySpacedFrame(index_, frame_rate_);
    LAMINA_ASSIGN_OR_RETURN(*next.frame.mutable_correspondences(), ToProto(matches_[index_]));
    matches_.erase(index_++);
    return next;
  }

  int count() const override { return count_; }

 private:
  int count_;
  Matches matches_;
  double frame_rate_;
  int index_ = 0;
};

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

}  // namespace

absl::StatusOr<std::vector<Path>> ListFrames(const Path& folder, Notices& notices) {
  LAMINA_ASSIGN_OR_RETURN(std::vector<Path> files, ListFiles(folder));
  std::erase_if(files, [](const Path& file) {
    return file.filename().string().starts_with('.') || !HasImageExtension(file);
  });
  if (files.empty()) {
    return InvalidArgument(folder.string(), ": holds no images (JPEG, PNG, TIFF, BMP, WebP, PNM)");
  }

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

absl::StatusOr<std::unique_ptr<FrameSource>> OpenFrames(const std::string& source,
                                                        std::optional<double> frame_rate) {
  std::vector<Path> files = {source};
  Notices notices;
  if (IsFolder(source)) {
    LAMINA_ASSIGN_OR_RETURN(files, ListFrames(source, notices));
  } else if (!IsFile(source) || !HasImageExtension(source)) {
    return OpenVideo(source, frame_rate);
  }
  return std::make_unique<ImageFiles>(std::move(files), frame_rate.value_or(kDefaultFrameRate),
                                      std::move(notices));
}

std::unique_ptr<FrameSource> FramesOfMatches(Matches matches, double frame_rate) {
  return std::make_unique<MatchFrames>(std::move(matches), frame_rate);
}

}  // namespace lamina::formats
