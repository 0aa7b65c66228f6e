// A video as a FrameSource: the frames' numbers and times, and getting a source back.
#include <absl/strings/str_format.h>
#include <unistd.h>

#include <chrono>
#include <thread>

#include "lamina/client/formats/frames/frame_source.h"
#include "lamina/client/formats/video/decoder.h"
#include "lamina/client/formats/video/display.h"

namespace lamina::formats {
namespace {

double SteadySeconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

class VideoFrames : public FrameSource {
 public:
  VideoFrames(VideoLocation location, SourceOptions options)
      : location_(std::move(location)), options_(std::move(options)) {}

  // An error gives only the cause.
  absl::Status Connect() {
    LAMINA_ASSIGN_OR_RETURN(std::unique_ptr<Demuxer> demuxer, Demuxer::Open(location_, options_));
    if (index_ == 0) {
      live_ = demuxer->live();
      frame_rate_ = demuxer->frame_rate();
      announced_ = demuxer->frame_count();
      focal_length_35mm_ = demuxer->focal_length_35mm();
    }
    // A recording is read again from its beginning, up to where it broke off.
    if (!live_) index_ = 0;
    Moment start = options_.range.start;
    if (options_.frame_rate) start = {1.0 * start.FrameAt(*options_.frame_rate), true};
    if (delivered_ > 0) start = {1.0 * delivered_, true};
    LAMINA_ASSIGN_OR_RETURN(decoder_, Decoder::Create(std::move(demuxer), start));
    return absl::OkStatus();
  }

  absl::StatusOr<std::optional<SourceFrame>> Next() override {
    while (!ended_ && !options_.stop()) {
      absl::StatusOr<std::optional<VideoPicture>> read = decoder_->Next();
      if (!read.ok()) {
        LAMINA_RETURN_IF_ERROR(Reconnect(read.status()));
        continue;
      }
      if (!*read) return End();
      const double seconds = Timestamp((*read)->seconds);
      const int id = index_++;
      if (options_.range.end && options_.range.end->ReachedBy(id, seconds)) return End(false);
      if (id >= furthest_) Recovered();
      furthest_ = std::max(furthest_, index_);
      if (id < delivered_ || !options_.range.start.ReachedBy(id, seconds)) continue;
      delivered_ = index_;
      return Deliver(id, seconds, (*read)->frame.get());
    }
    return std::nullopt;
  }

  int count() const override {
    const double rate = options_.frame_rate.value_or(frame_rate_);
    return std::max(0, options_.range.EndAt(rate, announced_) - options_.range.start.FrameAt(rate));
  }
  bool live() const override { return live_; }
  std::optional<double> focal_length_35mm() const override { return focal_length_35mm_; }

 private:
  void Notice(const std::string& text) { notices_.push_back(location_.name + ": " + text); }

  SourceFrame Deliver(int id, double seconds, AVFrame* picture) {
    SourceFrame next;
    next.frame.set_id(id);
    next.frame.set_timestamp_seconds(seconds);
    if (picture == nullptr) {
      next.lost = "the video is damaged here";
      ++lost_;
      return next;
    }
    if (!display_) {
      Notices notices;
      display_.emplace(decoder_->demuxer(), *picture, options_, notices);
      for (const std::string& notice : notices) Notice(notice);
    }
    next.lost = absl::StrCat(display_->Show(*picture, next).message());
    return next;
  }

  // From the first frame, and rising whatever the stream's clock does.
  double Timestamp(double clock) {
    if (options_.frame_rate) return index_ / *options_.frame_rate;
    const double now = SteadySeconds();
    const double step = clock - origin_ - latest_;
    if (index_ == 0) {
      origin_ = clock;
    } else if (live_ && outage_began_) {
      origin_ = clock - latest_ - (now - arrived_);
    } else if (step <= 0) {
      origin_ = clock - latest_ - 1 / frame_rate_;
    } else if (step > std::max(1.0, 10 / frame_rate_) && index_ >= delivered_ && ++gaps_ == 1) {
      Notice(absl::StrFormat("it has no picture for %.1f s before frame %d", step, index_));
    }
    arrived_ = now;
    return latest_ = clock - origin_;
  }

  absl::Status Reconnect(absl::Status cause) {
    if (options_.stop()) return absl::OkStatus();
    if (location_.kind == VideoLocation::Kind::kFile) return InFile(location_.name, cause);
    if (!outage_began_) {
      outage_began_ = SteadySeconds();
      if (options_.reconnect_seconds > 0) {
        options_.warn(absl::StrCat(location_.name, ": ", cause.message(),
                                   "; reconnecting for up to ", options_.reconnect_seconds, " s"));
      }
    }
    decoder_.reset();
    while (SteadySeconds() - *outage_began_ < options_.reconnect_seconds) {
      for (int tick = 0; tick < 10 && !options_.stop(); ++tick) {
        std::this_thread::sleep_for(std::chrono::milliseconds(20));
      }
      cause = Connect();
      if (cause.ok() || options_.stop()) return absl::OkStatus();
    }
    ended_ = true;
    return absl::UnavailableError(
        absl::StrCat(location_.name, ": lost after ", furthest_, " frames, and not back within ",
                     options_.reconnect_seconds, " s (--reconnect-timeout): ", cause.message()));
  }

  void Recovered() {
    if (!outage_began_) return;
    options_.warn(absl::StrFormat("%s: back after %.1f s, at frame %d", location_.name,
                                  SteadySeconds() - *outage_began_, index_ - 1));
    outage_began_.reset();
  }

  absl::StatusOr<std::optional<SourceFrame>> End(bool of_source = true) {
    ended_ = true;
    if (index_ == 0) return InvalidArgument(location_.name, ": has no frame that can be decoded");
    if (delivered_ == 0) {
      return InvalidArgument(
          location_.name, ": no frame lies between --start and --end",
          of_source ? absl::StrFormat("; the last is %d, at %.3f s", index_ - 1, latest_) : "");
    }
    if (lost_ > 0) {
      Notice(absl::StrCat(lost_, " frame(s) were lost to damage; those after them may show its ",
                          "traces, up to the next key frame"));
      if ((decoder_->demuxer().format().iformat->flags & AVFMT_NOTIMESTAMPS) != 0 ||
          decoder_->demuxer().format().duration <= 0) {
        Notice("it holds no times, so frames may have vanished uncounted");
      }
    }
    if (gaps_ > 1) Notice(absl::StrCat("it has ", gaps_, " such gaps in all"));
    // Some containers only let the count be estimated.
    if (of_source && gaps_ == 0 && index_ < 0.95 * announced_ - 1) {
      Notice(absl::StrCat("ended after ", index_, " of the ", announced_,
                          " frames that it announces"));
    }
    return std::nullopt;
  }

  const VideoLocation location_;
  const SourceOptions options_;
  std::unique_ptr<Decoder> decoder_;
  std::optional<Display> display_;

  bool live_ = false;
  double frame_rate_ = kDefaultFrameRate;
  int announced_ = 0;
  std::optional<double> focal_length_35mm_;

  int index_ = 0;      // Of the next picture.
  int furthest_ = 0;   // That index_ has been.
  int delivered_ = 0;  // The number after that of the latest frame that Next gave.
  int lost_ = 0;
  int gaps_ = 0;
  bool ended_ = false;
  double origin_ = 0;   // The stream's clock at the first frame.
  double latest_ = 0;   // The latest timestamp.
  double arrived_ = 0;  // When that picture came, in SteadySeconds.
  std::optional<double> outage_began_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<FrameSource>> OpenVideo(const std::string& source,
                                                       const SourceOptions& options) {
  using Kind = VideoLocation::Kind;
  const VideoLocation location = VideoLocation::Of(source);
  if (location.kind != Kind::kUrl && access(location.address.c_str(), R_OK) != 0) {
    return SystemError("read", location.address);
  }
  auto video = std::make_unique<VideoFrames>(location, options);
  if (const absl::Status status = video->Connect(); !status.ok()) {
    return InvalidArgument(location.name,
                           location.kind == Kind::kFile
                               ? ": is neither a video nor a folder of images: "
                               : ": gives no video: ",
                           status.message());
  }
  return video;
}

}  // namespace lamina::formats
