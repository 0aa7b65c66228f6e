#include "lamina/client/library/outbox.h"

#include <algorithm>
#include <utility>

#include "lamina/client/library/encode_frame.h"
#include "lamina/core/geometry/status.h"

namespace lamina::client {
namespace {

constexpr int kMostUndeliveredDrops = 256;
// A live frame that travels this much longer than the quickest of the last few hundred has queued.
constexpr Duration kMostQueueing(0.06);
constexpr size_t kTransitsRemembered = 300;

v1::Frame WithoutContent(const v1::Frame& frame) {
  v1::Frame header;
  header.set_id(frame.id());
  if (frame.has_timestamp_seconds()) header.set_timestamp_seconds(frame.timestamp_seconds());
  return header;
}

v1::FrameResult DroppedResult(const v1::Frame& frame) {
  v1::FrameResult result;
  result.set_id(frame.id());
  if (frame.has_timestamp_seconds()) result.set_timestamp_seconds(frame.timestamp_seconds());
  result.set_status(v1::FRAME_STATUS_DROPPED);
  result.set_reason("a newer frame came before the link had room for this one");
  return result;
}

}  // namespace

Outbox::Outbox(bool live, int capacity, bool adapts)
    : live_(live), capacity_(std::max(1, capacity)), adapts_(adapts), viewfinder_(live) {}

bool Outbox::full() const {
  return std::ssize(entries_) - dropped_ >= capacity_ || dropped_ >= kMostUndeliveredDrops;
}

absl::Status Outbox::Add(v1::Frame frame) {
  Entry entry;
  if (adapts_ && Viewfinder::Suits(frame)) {
    entry.frame = std::move(frame);
  } else {
    entry.frame = WithoutContent(frame);
    LAMINA_ASSIGN_OR_RETURN(entry.bytes, EncodeFrame(std::move(frame), live_));
  }
  // A dropped frame's result follows that of a frame in flight.
  if (live_ && adapts_ && in_flight_ > 0 && in_flight_ >= window_) {
    for (size_t i = sent_; i < entries_.size(); ++i) {
      if (entries_[i].dropped) continue;
      entries_[i] = {.frame = WithoutContent(entries_[i].frame), .dropped = true};
      ++dropped_;
    }
  }
  entries_.push_back(std::move(entry));
  return absl::OkStatus();
}

void Outbox::Restart(bool takes_parts) {
  takes_parts_ = takes_parts;
  sent_ = 0;
  in_flight_ = void_responses_ = 0;
  resending_ = false;
  transits_.clear();
  viewfinder_.Forget();
  // Until a result tells the region, more large frames would only be sent whole in vain.
  window_ = !entries_.empty() && !entries_.front().bytes.Valid() ? 1 : capacity_;
}

absl::StatusOr<std::optional<grpc::ByteBuffer>> Outbox::Next() {
  while (!all_sent() && entries_[sent_].dropped) ++sent_;
  if (all_sent() || in_flight_ >= window_) return std::optional<grpc::ByteBuffer>();
  Entry& entry = entries_[sent_];
  grpc::ByteBuffer bytes = entry.bytes;
  if (!bytes.Valid()) {
    std::optional<v1::Frame> shot;
    if (takes_parts_)
      shot = viewfinder_.Shoot(entry.frame, first_place_ + static_cast<int64_t>(sent_));
    if (!shot) shot = entry.frame;
    LAMINA_ASSIGN_OR_RETURN(bytes,
                            EncodeFrame(*std::move(shot), live_, std::exchange(resending_, false)));
  }
  ++sent_;
  ++in_flight_;
  entry.sent_at = Clock::now();
  return std::optional(bytes);
}

absl::StatusOr<std::vector<v1::FrameResult>> Outbox::Receive(v1::FrameResult result) {
  std::vector<v1::FrameResult> due;
  if (void_responses_ > 0) {
    --void_responses_;
    return due;
  }
  if (in_flight_ == 0 || result.id() != entries_.front().frame.id()) {
    return absl::DataLossError("the server sent a result that answers no frame");
  }
  --in_flight_;
  if (result.needs_whole_view()) {
    if (entries_.front().bytes.Valid()) {
      return absl::FailedPreconditionError(absl::StrCat(
          "frame ", result.id(), " was given as a part, and the server needs its whole view"));
    }
    void_responses_ = std::exchange(in_flight_, 0);
    sent_ = 0;
    window_ = 1;
    resending_ = true;
    viewfinder_.Outrun();
    return due;
  }
  viewfinder_.See(result, first_place_);
  AdjustWindow(Clock::now() - entries_.front().sent_at, result);
  due.push_back(std::move(result));
  for (PopFront(); !empty() && entries_.front().dropped; PopFront()) {
    due.push_back(DroppedResult(entries_.front().frame));
    --dropped_;
  }
  return due;
}

void Outbox::AdjustWindow(Duration round_trip, const v1::FrameResult& result) {
  if (!live_ || !adapts_) {
    // The further ahead a frame is cropped, the more results its motion must be known from.
    window_ = std::min(window_ + 1, capacity_);
    return;
  }
  // Its answer has waited for another frame's, for a time that it does not tell.
  if (result.status() == v1::FRAME_STATUS_DROPPED) return;
  transits_.push_back(round_trip - Duration(result.seconds().queue() + result.seconds().total()));
  if (transits_.size() > kTransitsRemembered) transits_.pop_front();
  const bool queued = transits_.back() > std::ranges::min(transits_) + kMostQueueing;
  // It grows only while it is used, or a slow link would be found out too late.
  window_ = queued ? std::min(window_ - 1, in_flight_ + 1)
                   : std::max(window_, std::min(window_ + 1, in_flight_ + 3));
  window_ = std::clamp(window_, 1, capacity_);
}

void Outbox::PopFront() {
  entries_.pop_front();
  ++first_place_;
  sent_ -= sent_ > 0;
}

}  // namespace lamina::client
