// The frames of a stream that have no result yet.
#pragma once

#include <absl/status/statusor.h>
#include <grpcpp/support/byte_buffer.h>

#include <deque>
#include <optional>
#include <vector>

#include "lamina/client/library/outage.h"
#include "lamina/client/library/viewfinder.h"

namespace lamina::client {

// Decides what is sent when: it crops frames, sends again those that the server needs whole, and
// drops live ones that the link cannot carry. Not thread-safe.
class Outbox {
 public:
  // Unless `adapts`, every frame is sent at once and as it is.
  Outbox(bool live, int capacity, bool adapts);

  bool empty() const { return entries_.empty(); }
  bool full() const;

  absl::Status Add(v1::Frame frame);
  // A new call begins, with a server that does or does not take parts of images.
  void Restart(bool takes_parts);
  // The next request, if one may be sent now.
  absl::StatusOr<std::optional<grpc::ByteBuffer>> Next();
  // The results that this response makes due, in order.
  absl::StatusOr<std::vector<v1::FrameResult>> Receive(v1::FrameResult result);

 private:
  struct Entry {
    // All but its content is kept for the result, if the frame is dropped.
    v1::Frame frame;
    // Of a frame that is always sent as it is.
    grpc::ByteBuffer bytes = {};
    Clock::time_point sent_at = {};
    bool dropped = false;
  };

  bool all_sent() const { return sent_ == entries_.size(); }
  void AdjustWindow(Duration round_trip, const v1::FrameResult& result);
  void PopFront();

  const bool live_;
  const int capacity_;
  const bool adapts_;
  std::deque<Entry> entries_;
  int64_t first_place_ = 0;
  int dropped_ = 0;
  Viewfinder viewfinder_;
  // Of the current call.
  bool takes_parts_ = false;
  size_t sent_ = 0;  // Entries that were sent or passed over.
  int in_flight_ = 0;
  int window_ = 0;  // How many frames may be in flight.
  int void_responses_ = 0;
  bool resending_ = false;
  std::deque<Duration> transits_;
};

}  // namespace lamina::client
