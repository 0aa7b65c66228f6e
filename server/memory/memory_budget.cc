#include "lamina/server/memory/memory_budget.h"

#include <absl/strings/str_cat.h>
#include <malloc.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace lamina::server {
namespace {

constexpr int64_t kMebibyte = 1 << 20;
constexpr int64_t kSmallMessageBytes = kMebibyte;
// So that gRPC's limit does not change with every frame.
constexpr int64_t kTransportStep = 8 * kMebibyte;

int64_t HeapInUse() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<int64_t>(heap.uordblks + heap.hblkhd);
}

}  // namespace

void MemoryBudget::Hold::Set(int64_t bytes) {
  const std::lock_guard lock(budget_.mutex_);
  if (std::exchange(expected_, 0) != 0) {
    (waits_.exchange(false) ? budget_.waiting_ : budget_.promised_).erase(place_);
  }
  budget_.Change(*this, bytes);
  budget_.GrantRoom();
}

absl::Status MemoryBudget::Hold::Grow(int64_t bytes, absl::string_view what) {
  const std::lock_guard lock(budget_.mutex_);
  if (bytes <= bytes_) return absl::OkStatus();
  const int64_t eighth = budget_.limits_.max_memory / 8;
  // A message that has been let in may turn out larger than was expected.
  const int64_t left = use_ == MemoryUse::kMessages ? 3 * eighth - budget_.Used(use_)
                                                    : 5 * eighth - budget_.UsedBesideMessages();
  if (bytes - bytes_ > left) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "memory for ", what, ": ", bytes, " bytes, but ", std::max<int64_t>(0, left + bytes_),
        " are left for it of ", budget_.limits_.max_memory, " (the server's --max-memory)"));
  }
  budget_.Change(*this, bytes);
  return absl::OkStatus();
}

void MemoryBudget::Hold::Expect(int64_t bytes, std::function<void()> on_room) {
  const std::lock_guard lock(budget_.mutex_);
  expected_ = std::clamp<int64_t>(bytes, 1, budget_.limits_.max_memory / 8);
  waits_ = true;
  place_ = budget_.waiting_.insert(budget_.waiting_.end(), this);
  budget_.GrantRoom();
  if (waits_) on_room_ = std::move(on_room);
}

MemoryBudget::MemoryBudget(const Limits& limits, Metrics& metrics,
                           std::function<void(int64_t)> limit_transport)
    : limits_(limits), metrics_(metrics), limit_transport_(std::move(limit_transport)) {
  const std::lock_guard lock(mutex_);
  SetTransportLimit(WantedTransportLimit());
}

void MemoryBudget::Review() {
  std::unique_lock lock(mutex_);
  if (WantedTransportLimit() + kTransportStep < transport_limit_) {
    SetTransportLimit(WantedTransportLimit());
  }
  if (std::exchange(queue_moved_, false) || waiting_.empty()) {
    heap_at_review_ = 0;
    return;
  }
  lock.unlock();
  // gRPC does not tell how much of a message it has, but the heap shows whether bytes arrive.
  const int64_t heap = HeapInUse() + 1;
  lock.lock();
  const int64_t before = std::exchange(heap_at_review_, heap);
  if (before == 0 || queue_moved_ || heap - before > kMebibyte / 4) return;
  for (Hold* hold : promised_) Change(*hold, 0);
  GrantRoom();
}

int64_t MemoryBudget::UsedBesideMessages() const {
  return std::reduce(used_.begin(), used_.end()) - Used(MemoryUse::kMessages);
}

// gRPC checks a message's size only once it has all of it. Past this limit it cancels calls
// instead.
int64_t MemoryBudget::WantedTransportLimit() const {
  constexpr int64_t kForConnections = 64 * kMebibyte;
  const int64_t per_stream = (limits_.wide_windows.value_or(true) ? 128 : 4) * kMebibyte;
  constexpr int64_t kUnexpectedMessages = 8;
  const int64_t honest = Used(MemoryUse::kMessages) + stream_count_ * per_stream +
                         kUnexpectedMessages * limits_.max_message_bytes + kForConnections;
  const int64_t eighth = limits_.max_memory / 8;
  const int64_t left = 7 * eighth - UsedBesideMessages() + Used(MemoryUse::kStreams);
  return std::min(honest, std::max(left, 2 * eighth));
}

void MemoryBudget::Change(Hold& hold, int64_t bytes) {
  const auto use = static_cast<size_t>(hold.use_);
  if (hold.use_ == MemoryUse::kStreams) stream_count_ += (bytes > 0) - (hold.bytes_ > 0);
  used_[use] += bytes - std::exchange(hold.bytes_, bytes);
  metrics_.SetMemory(hold.use_, used_[use]);
  const int64_t wanted = WantedTransportLimit();
  if (wanted > transport_limit_ + kTransportStep) SetTransportLimit(wanted);
}

bool MemoryBudget::HasRoomFor(int64_t message_bytes) const {
  const int64_t room = limits_.max_memory / 32 * (message_bytes <= kSmallMessageBytes ? 8 : 7);
  return Used(MemoryUse::kMessages) + message_bytes <= room;
}

void MemoryBudget::GrantRoom() {
  bool large_may_pass = true;
  for (auto next = waiting_.begin(); next != waiting_.end();) {
    Hold& hold = **next++;
    const bool large = hold.expected_ > kSmallMessageBytes;
    if ((large && !large_may_pass) || !HasRoomFor(hold.expected_)) {
      large_may_pass = false;
      continue;
    }
    promised_.splice(promised_.end(), waiting_, hold.place_);
    Change(hold, hold.expected_);
    hold.waits_ = false;
    if (!hold.on_room_) continue;
    queue_moved_ = true;
    notifier_.Post(lane_, std::exchange(hold.on_room_, nullptr));
  }
  metrics_.memory_waiters.Set(static_cast<double>(waiting_.size()));
}

void MemoryBudget::SetTransportLimit(int64_t bytes) {
  transport_limit_ = bytes;
  if (limit_transport_) notifier_.Post(lane_, [this, bytes] { limit_transport_(bytes); });
}

}  // namespace lamina::server
