#include "lamina/client/formats/video/demuxer.h"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <thread>

#include "lamina/client/formats/late_library.h"
#include "lamina/client/formats/text/text.h"

namespace lamina::formats {
namespace {

// The demuxers that read nothing but the file that they are given.
constexpr const char* kSelfContainedFormats =
    "mov,matroska,avi,mpegts,mpeg,ogg,flv,asf,mxf,nut,dv,ivf,gif,apng,yuv4mpegpipe,h264,hevc,m4v,"
    "mpegvideo,mjpeg";

std::string WithoutCredentials(std::string url) {
  const size_t host = url.find("://") + 3;
  const size_t at = url.rfind('@', url.find('/', host));
  if (at != std::string::npos && at >= host) url.erase(host, at + 1 - host);
  return url.substr(0, url.find('?'));
}

std::optional<double> FocalLengthTag(const AVDictionary* tags) {
  const AVDictionaryEntry* tag = nullptr;
  while ((tag = av_dict_get(tags, "", tag, AV_DICT_IGNORE_SUFFIX)) != nullptr) {
    const std::string key = Lower(tag->key);
    if (key.find("focal") == std::string::npos || key.find("35") == std::string::npos) continue;
    const std::string_view value = Trim(tag->value);
    const double millimetres =
        ParseNumber(value.substr(0, value.find_first_not_of("0123456789."))).value_or(0);
    if (millimetres > 0) return millimetres;
  }
  return std::nullopt;
}

absl::Status RegisterWebcams() {
  decltype(&avdevice_register_all) register_all = nullptr;
  LAMINA_RETURN_IF_ERROR(LoadFunction("libavdevice.so." AV_STRINGIFY(LIBAVDEVICE_VERSION_MAJOR),
                                      "avdevice_register_all", register_all));
  register_all();
  return absl::OkStatus();
}

}  // namespace

void SetUpLibav() {
  static std::once_flag once;
  std::call_once(once, [] {
    avformat_network_init();
    // A container that skips damaged bytes tells nothing but the log.
    av_log_set_callback([](void* source, int level, const char*, va_list) {
      if (level > AV_LOG_ERROR || source == nullptr ||
          *static_cast<const AVClass**>(source) != avformat_get_class()) {
        return;
      }
      void* owner = static_cast<AVFormatContext*>(source)->opaque;
      if (owner != nullptr) static_cast<Demuxer*>(owner)->damaged_ = true;
    });
  });
}

VideoLocation VideoLocation::Of(const std::string& source) {
  if (IsFile(source)) return {Kind::kFile, source, source};
  if (source.find("://") != std::string::npos) {
    return {Kind::kUrl, source, WithoutCredentials(source)};
  }
  const bool number = !source.empty() && source.size() < 4 &&
                      source.find_first_not_of("0123456789") == std::string::npos;
  const std::string path = number ? "/dev/video" + source : source;
  const bool webcam = path.starts_with("/dev/video") || path.starts_with("/dev/v4l/");
  return {webcam ? Kind::kWebcam : Kind::kFile, path, path};
}

absl::StatusOr<std::unique_ptr<Demuxer>> Demuxer::Open(const VideoLocation& location,
                                                       const SourceOptions& options) {
  SetUpLibav();
  if (location.kind == VideoLocation::Kind::kWebcam) LAMINA_RETURN_IF_ERROR(RegisterWebcams());
  std::unique_ptr<Demuxer> demuxer(new Demuxer(location.kind, options));
  LAMINA_RETURN_IF_ERROR(demuxer->OpenInput(location.address));
  return demuxer;
}

absl::Status Demuxer::OpenInput(const std::string& address) {
  using Kind = VideoLocation::Kind;
  AVFormatContext* format = avformat_alloc_context();
  format->opaque = this;
  format->interrupt_callback = {
      [](void* self) { return static_cast<Demuxer*>(self)->MustGiveUp() ? 1 : 0; }, this};
  AVDictionary* settings = nullptr;
  if (kind_ == Kind::kUrl) {
    av_dict_set(&settings, "rtsp_flags", "prefer_tcp", 0);
    format->max_analyze_duration = AV_TIME_BASE / 2;
  } else if (kind_ == Kind::kWebcam) {
    // The mode in which OpenCV opens a webcam, and so the one that most calibrations are of.
    av_dict_set(&settings, "video_size", "640x480", 0);
    format->flags |= AVFMT_FLAG_NONBLOCK;
  }
  // An AVI is then read by its index, which keeps the frames' numbers past damage.
  if (kind_ == Kind::kFile) format->flags |= AVFMT_FLAG_SORT_DTS;
  const bool restricted = kind_ == Kind::kFile && options_.self_contained;
  if (restricted) av_dict_set(&settings, "format_whitelist", kSelfContainedFormats, 0);
  WaitAtMost(options_.stall_seconds);
  // FFmpeg would take "12:30.mp4" for a protocol.
  const int error = avformat_open_input(
      &format, (kind_ == Kind::kFile ? "file:" + address : address).c_str(),
      kind_ == Kind::kWebcam ? av_find_input_format("video4linux2") : nullptr, &settings);
  av_dict_free(&settings);
  if (restricted && error == AVERROR(EINVAL)) {
    return InvalidArgument(
        "only a file that holds its own pictures is read, such as MP4, MOV, MKV, WebM or AVI, and "
        "no playlist that names other files");
  }
  if (error < 0) return Failure(error);
  format_.reset(format);

  // If this fails, the decoder may still learn the rest from the packets.
  WaitAtMost(options_.stall_seconds);
  if (kind_ != Kind::kWebcam) avformat_find_stream_info(format, nullptr);
  if (damaged_ && format->pb != nullptr) damaged_before_ = avio_seek(format->pb, 0, SEEK_CUR);
  for (unsigned i = 0; i < format->nb_streams; ++i) format->streams[i]->discard = AVDISCARD_ALL;
  const int index = av_find_best_stream(format, AVMEDIA_TYPE_VIDEO, -1, -1, nullptr, 0);
  // FFmpeg plays a text file as a terminal would.
  if (index < 0 || format->streams[index]->codecpar->codec_id == AV_CODEC_ID_ANSI) {
    return InvalidArgument("it holds no picture");
  }
  stream_ = format->streams[index];
  stream_->discard = AVDISCARD_DEFAULT;
  const double rate = av_q2d(av_guess_frame_rate(format, stream_, nullptr));
  if (rate > 0 && rate < 1e6) frame_rate_ = rate;
  const bool sized = format->pb != nullptr && kind_ == Kind::kUrl && avio_size(format->pb) > 0;
  live_ = kind_ == Kind::kWebcam || (kind_ == Kind::kUrl && frame_count() == 0 && !sized);
  return absl::OkStatus();
}

void Demuxer::WaitAtMost(double seconds) {
  if (kind_ == VideoLocation::Kind::kFile) return;
  deadline_ = Clock::now() +
              std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
}

absl::Status Demuxer::Failure(int error) const {
  if (Clock::now() <= deadline_) return absl::UnavailableError(AvMessage(error));
  return absl::UnavailableError(absl::StrCat("no picture came for ", options_.stall_seconds, " s"));
}

absl::StatusOr<AvPointer<AVPacket>> Demuxer::Read() {
  constexpr int kMostErrorsInARow = 10'000;
  WaitAtMost(options_.stall_seconds);
  AvPointer<AVPacket> packet(av_packet_alloc());
  for (int errors = 0; errors < kMostErrorsInARow;) {
    av_packet_unref(packet.get());
    const int error = av_read_frame(format_.get(), packet.get());
    const int transport = format_->pb == nullptr ? 0 : format_->pb->error;
    const bool broken = transport < 0 && transport != AVERROR_EOF;
    if (MustGiveUp()) return Failure(AVERROR_EXIT);
    const bool corrupt = error >= 0 && (packet->flags & AV_PKT_FLAG_CORRUPT) != 0;
    if (broken && (error < 0 || corrupt)) return Failure(transport);
    if (error == AVERROR_EOF) break;
    if (error == AVERROR(EAGAIN)) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    } else if (error < 0) {
      if (kind_ != VideoLocation::Kind::kFile && error != AVERROR_INVALIDDATA) {
        return Failure(error);
      }
      damaged_ = true;
      ++errors;
    } else if (packet->stream_index == stream_->index && packet->size > 0) {
      damaged_ = damaged_ || corrupt || (packet->pos >= 0 && packet->pos < damaged_before_);
      return packet;
    }
  }
  if (live_) return absl::UnavailableError("the stream ended");
  return nullptr;
}

int Demuxer::frame_count() const {
  const auto listed = static_cast<double>(stream_->nb_frames);
  double seconds = static_cast<double>(std::max<int64_t>(0, format_->duration)) / AV_TIME_BASE;
  // An AVI lists ticks of its clock, and an MP4 also the frames that an edit hides.
  if (std::string_view(format_->iformat->name) == "avi")
    seconds = listed * av_q2d(stream_->time_base);
  const double timed = std::round(seconds * frame_rate_);
  return ToInteger(listed > 0 && timed > 0 ? std::min(listed, timed) : std::max(listed, timed))
      .value_or(0);
}

std::optional<double> Demuxer::focal_length_35mm() const {
  const std::optional<double> own = FocalLengthTag(stream_->metadata);
  return own ? own : FocalLengthTag(format_->metadata);
}

}  // namespace lamina::formats
