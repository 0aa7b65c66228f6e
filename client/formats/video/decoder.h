// A video's pictures in the order in which they are shown, with a place for each that is lost.
#pragma once

#include <absl/status/statusor.h>

#include <deque>
#include <memory>
#include <optional>
#include <set>

#include "lamina/client/formats/video/demuxer.h"

namespace lamina::formats {

struct VideoPicture {
  double seconds;            // On the stream's clock, which may jump.
  AvPointer<AVFrame> frame;  // Null if it is missing or damaged, or was passed over.
};

class Decoder {
 public:
  // Pictures that lie before `start` may be passed over.
  static absl::StatusOr<std::unique_ptr<Decoder>> Create(std::unique_ptr<Demuxer> demuxer,
                                                         const Moment& start);

  // Empty at the end. An error is the demuxer's, and follows every picture that came before it.
  absl::StatusOr<std::optional<VideoPicture>> Next();

  const Demuxer& demuxer() const { return *demuxer_; }

 private:
  Decoder(std::unique_ptr<Demuxer> demuxer, AvPointer<AVCodecContext> codec, const Moment& start);

  AvPointer<AVPacket> ReadPacket();
  void PassOverToStart();
  void Decode(const AVPacket* packet);
  void AddLostBefore(double seconds);
  double Seconds(int64_t timestamp) const;

  std::unique_ptr<Demuxer> demuxer_;
  AvPointer<AVCodecContext> codec_;
  std::optional<Moment> start_;  // Until it is reached.
  double interval_;
  std::optional<absl::Status> end_;  // Of the packets.
  bool drained_ = false;
  std::deque<AvPointer<AVPacket>> undecoded_;
  std::deque<VideoPicture> ready_;

  std::multiset<double> expected_;   // The times of packets that have given no picture yet.
  bool timed_ = true;                // Whether every packet has said when it is shown.
  std::optional<double> first_key_;  // No picture before it can be expected.
  double packet_seconds_ = 0;        // Of the latest packet.
  std::set<double> damage_;          // The times near which packets may be missing.
  std::optional<double> shown_;      // The time of the latest picture.
};

}  // namespace lamina::formats
