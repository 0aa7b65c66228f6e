#include "lamina/client/formats/frames/frame_source.h"

#include <algorithm>
#include <deque>

#include "lamina/client/formats/frames/image_list.h"
#include "lamina/client/formats/image/image_file.h"
#include "lamina/client/formats/image/image_header.h"
#include "lamina/proto/convert/convert.h"

namespace lamina::formats {
namespace {

// A known number of frames at a steady rate.
class EvenFrames : public FrameSource {
 public:
  EvenFrames(int total, const SourceOptions& options)
      : total_(total),
        frame_rate_(options.frame_rate.value_or(kDefaultFrameRate)),
        first_(options.range.start.FrameAt(frame_rate_)),
        end_(options.range.EndAt(frame_rate_, total)),
        index_(first_) {}

  absl::Status CheckNotEmpty() const {
    if (count() > 0) return absl::OkStatus();
    return InvalidArgument("none of the ", total_, " frames, at ", frame_rate_,
                           " a second, lies between --start and --end");
  }

  absl::StatusOr<std::optional<SourceFrame>> Next() final {
    if (index_ >= end_) return std::nullopt;
    SourceFrame next;
    next.frame.set_id(index_);
    next.frame.set_timestamp_seconds(index_ / frame_rate_);
    LAMINA_RETURN_IF_ERROR(Fill(index_++, next));
    return next;
  }

  int count() const final { return end_ - first_; }

 private:
  // Called with rising indices.
  virtual absl::Status Fill(int index, SourceFrame& next) = 0;

  int total_;
  double frame_rate_;
  int first_;
  int end_;
  int index_;
};

struct ImagePage {
  Path file;
  int page;
  int page_count;
};

class ImageFrames : public EvenFrames {
 public:
  ImageFrames(std::vector<ImagePage> pages, const SourceOptions& options, Notices notices)
      : EvenFrames(static_cast<int>(pages.size()), options), pages_(std::move(pages)) {
    notices_ = std::move(notices);
  }

  std::optional<double> focal_length_35mm() const override {
    if (pages_[0].page_count > 1) return std::nullopt;
    return ReadExif(ReadFile(pages_[0].file).value_or("")).focal_length_35mm;
  }

 private:
  absl::Status Fill(int index, SourceFrame& next) override {
    const auto& [file, page, page_count] = pages_[index];
    next.name = file.filename().string();
    if (page_count == 1) {
      LAMINA_ASSIGN_OR_RETURN(std::string bytes, ReadFile(file));
      *next.frame.mutable_image() = PrepareImage(std::move(bytes));
      return absl::OkStatus();
    }
    // Each read walks the file from its first page.
    constexpr int kPagesAtOnce = 16;
    if (ahead_.empty()) ahead_ = ReadPages(file, page, std::min(kPagesAtOnce, page_count - page));
    if (ahead_.empty()) {
      next.lost = absl::StrCat("page ", page + 1, " cannot be decoded");
    } else {
      *next.frame.mutable_image() = std::move(ahead_.front());
      ahead_.pop_front();
    }
    return absl::OkStatus();
  }

  std::vector<ImagePage> pages_;
  std::deque<v1::Image> ahead_;
};

class MatchFrames : public EvenFrames {
 public:
  MatchFrames(Matches matches, const SourceOptions& options)
      : EvenFrames(matches.empty() ? 0 : matches.rbegin()->first + 1, options),
        matches_(std::move(matches)) {}

 private:
  absl::Status Fill(int index, SourceFrame& next) override {
    LAMINA_ASSIGN_OR_RETURN(*next.frame.mutable_correspondences(), ToProto(matches_[index]));
    matches_.erase(index);
    return absl::OkStatus();
  }

  Matches matches_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<FrameSource>> OpenFrames(const std::vector<std::string>& sources,
                                                        const SourceOptions& options) {
  Notices notices;
  LAMINA_ASSIGN_OR_RETURN(const std::vector<Path> files, ListImages(sources, notices));
  if (files.empty()) return OpenVideo(sources[0], options);
  std::vector<ImagePage> pages;
  for (const Path& file : files) {
    const int count = CountPages(file);
    for (int page = 0; page < count; ++page) pages.push_back({file, page, count});
  }
  if (files.size() > 1 && pages.size() > files.size()) {
    notices.push_back(absl::StrCat("the ", files.size(), " images have ", pages.size(),
                                   " pages, and each is read as a frame"));
  }
  auto frames = std::make_unique<ImageFrames>(std::move(pages), options, std::move(notices));
  LAMINA_RETURN_IF_ERROR(frames->CheckNotEmpty());
  return frames;
}

absl::StatusOr<std::unique_ptr<FrameSource>> FramesOfMatches(Matches matches,
                                                             const SourceOptions& options) {
  auto frames = std::make_unique<MatchFrames>(std::move(matches), options);
  LAMINA_RETURN_IF_ERROR(frames->CheckNotEmpty());
  return frames;
}

}  // namespace lamina::formats
