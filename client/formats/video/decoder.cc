#include "lamina/client/formats/video/decoder.h"

#include <cmath>
#include <vector>

namespace lamina::formats {
namespace {

// Packets come at most this many frames out of the order in which they are shown.
constexpr int kMostReordered = 16;

}  // namespace

absl::StatusOr<std::unique_ptr<Decoder>> Decoder::Create(std::unique_ptr<Demuxer> demuxer,
                                                         const Moment& start) {
  const AVStream& stream = demuxer->stream();
  const AVCodec* kind = avcodec_find_decoder(stream.codecpar->codec_id);
  AvPointer<AVCodecContext> codec(avcodec_alloc_context3(kind));
  int error = kind == nullptr ? AVERROR_DECODER_NOT_FOUND
                              : avcodec_parameters_to_context(codec.get(), stream.codecpar);
  codec->pkt_timebase = stream.time_base;
  codec->thread_count = 0;
  // Each thread that decodes whole frames holds one back.
  if (demuxer->live()) codec->thread_type = FF_THREAD_SLICE;
  if (error >= 0) error = avcodec_open2(codec.get(), kind, nullptr);
  if (error < 0) {
    return InvalidArgument("its codec, ", avcodec_get_name(stream.codecpar->codec_id),
                           ", cannot be decoded: ", AvMessage(error));
  }
  return std::unique_ptr<Decoder>(new Decoder(std::move(demuxer), std::move(codec), start));
}

Decoder::Decoder(std::unique_ptr<Demuxer> demuxer, AvPointer<AVCodecContext> codec,
                 const Moment& start)
    : demuxer_(std::move(demuxer)),
      codec_(std::move(codec)),
      interval_(1 / demuxer_->frame_rate()) {
  if (start.value > 0 && !demuxer_->live()) start_ = start;
}

double Decoder::Seconds(int64_t timestamp) const {
  return static_cast<double>(timestamp) * av_q2d(demuxer_->stream().time_base);
}

absl::StatusOr<std::optional<VideoPicture>> Decoder::Next() {
  if (start_) PassOverToStart();
  while (ready_.empty() && !drained_) {
    if (undecoded_.empty()) undecoded_.push_back(ReadPacket());
    Decode(undecoded_.front().get());
    drained_ = undecoded_.front() == nullptr;
    undecoded_.pop_front();
    if (drained_ && end_->ok() && shown_) AddLostBefore(INFINITY);
  }
  if (ready_.empty()) {
    LAMINA_RETURN_IF_ERROR(*end_);
    return std::nullopt;
  }
  VideoPicture picture = std::move(ready_.front());
  ready_.pop_front();
  return picture;
}

// Null once there is no more.
AvPointer<AVPacket> Decoder::ReadPacket() {
  if (end_) return nullptr;
  absl::StatusOr<AvPointer<AVPacket>> read = demuxer_->Read();
  if (!read.ok() || *read == nullptr) {
    end_ = read.status();
    return nullptr;
  }
  const AVPacket& packet = **read;
  timed_ = timed_ && packet.pts != AV_NOPTS_VALUE;
  const int64_t timestamp = packet.pts != AV_NOPTS_VALUE ? packet.pts : packet.dts;
  packet_seconds_ = timestamp != AV_NOPTS_VALUE ? Seconds(timestamp) : packet_seconds_ + interval_;
  if (demuxer_->TakeDamage()) damage_.insert(packet_seconds_);
  // A stream may be joined anywhere, but a file that counts its frames begins with the first.
  const bool key = (packet.flags & AV_PKT_FLAG_KEY) != 0 || demuxer_->stream().nb_frames > 0;
  if (!first_key_ && key) first_key_ = packet_seconds_;
  // An edit list hides the packets that are marked to be discarded.
  if (timed_ && first_key_ && packet_seconds_ >= *first_key_ &&
      (packet.flags & AV_PKT_FLAG_DISCARD) == 0) {
    expected_.insert(packet_seconds_);
  }
  return *std::move(read);
}

// Reading is far cheaper than decoding, and unlike seeking it counts the frames.
void Decoder::PassOverToStart() {
  const Moment start = *std::exchange(start_, std::nullopt);
  constexpr size_t kMostHeld = 2000;
  while (undecoded_.size() < kMostHeld) {
    AvPointer<AVPacket> packet = ReadPacket();
    const bool usable = packet != nullptr && timed_ && damage_.empty() &&
                        codec_->field_order <= AV_FIELD_PROGRESSIVE;
    const bool early =
        usable &&
        (expected_.empty() || !start.ReachedBy(static_cast<int>(expected_.size()) + kMostReordered,
                                               packet_seconds_ - *expected_.begin()));
    if (early && (packet->flags & AV_PKT_FLAG_KEY) != 0) undecoded_.clear();
    undecoded_.push_back(std::move(packet));
    if (!early) return;
  }
}

// A null packet brings out the pictures that the codec has held back.
void Decoder::Decode(const AVPacket* packet) {
  constexpr int kMostErrorsInARow = 4 * kMostReordered;
  bool failed = avcodec_send_packet(codec_.get(), packet) < 0;
  for (int errors = 0; errors < kMostErrorsInARow;) {
    AvPointer<AVFrame> frame(av_frame_alloc());
    const int error = avcodec_receive_frame(codec_.get(), frame.get());
    if (error == AVERROR(EAGAIN) || error == AVERROR_EOF) break;
    errors = error < 0 ? errors + 1 : 0;
    failed = failed || error < 0;
    if (failed && !timed_) damage_.insert(packet_seconds_);
    if (error < 0) continue;
    const double seconds = frame->best_effort_timestamp != AV_NOPTS_VALUE
                               ? Seconds(frame->best_effort_timestamp)
                               : shown_.value_or(-interval_) + interval_;
    AddLostBefore(seconds);
    shown_ = seconds;
    // A codec fills damaged parts from earlier pictures, which show an earlier shape.
    if (frame->decode_error_flags != 0 || (frame->flags & AV_FRAME_FLAG_CORRUPT) != 0) {
      frame.reset();
    }
    ready_.push_back({seconds, std::move(frame)});
  }
  if (failed && !timed_) damage_.insert(packet_seconds_);
}

// A gap in the times alone proves no loss, since the frame rate may vary.
void Decoder::AddLostBefore(double seconds) {
  if (shown_ && seconds < *shown_) {  // The clock was set back.
    expected_.erase(expected_.lower_bound(*shown_), expected_.end());
  }
  // A second field, or one of VP8's hidden frames, is a packet that rightly gives no picture.
  const bool spare_packets =
      codec_->field_order > AV_FIELD_PROGRESSIVE || codec_->codec_id == AV_CODEC_ID_VP8;
  const double apart = (spare_packets ? 0.6 : 0.001) * interval_;
  std::vector<double> lost;
  double previous = shown_.value_or(-INFINITY);
  for (; !expected_.empty() && *expected_.begin() <= seconds; expected_.erase(expected_.begin())) {
    const double time = *expected_.begin();
    if (timed_ && time - previous > apart && seconds - time > apart) {
      lost.push_back(time);
      previous = time;
    }
  }
  if (shown_) {
    constexpr double kMostMissing = 10'000;
    const double reach = kMostReordered * interval_;
    damage_.erase(damage_.begin(), damage_.lower_bound(*shown_ - reach));
    const double missing = std::round((seconds - *shown_) / interval_) - 1;
    if (!damage_.empty() && *damage_.begin() <= seconds + reach && missing > std::ssize(lost) &&
        missing <= kMostMissing) {
      lost.resize(static_cast<size_t>(missing));
      for (int i = 0; i < std::ssize(lost); ++i) {
        lost[i] = std::lerp(*shown_, seconds, (i + 1) / (missing + 1));
      }
    }
  }
  for (const double time : lost) ready_.push_back({time, nullptr});
}

}  // namespace lamina::formats
