// The one account of the server's memory.
#pragma once

#include <absl/status/status.h>

#include <array>
#include <cstdint>
#include <functional>
#include <list>
#include <mutex>

#include "lamina/server/observe/metrics.h"
#include "lamina/server/schedule/scheduler.h"

namespace lamina::server {

// What a stream that is not read may send, unless Limits::wide_windows.
inline constexpr int kStreamWindowBytes = 256 << 10;

// Messages may take a quarter of --max-memory, and wait for room. All other uses together may take
// five eighths, and are refused. So nothing waits for memory while it holds what others wait for.
// The last eighth is for the program itself and for what the allocator wastes. Thread-safe.
class MemoryBudget {
 public:
  // Bytes that count until it is destroyed. Not thread-safe.
  class Hold {
   public:
    Hold(MemoryBudget& budget, MemoryUse use) : budget_(budget), use_(use) {}
    Hold(const Hold&) = delete;
    Hold& operator=(const Hold&) = delete;
    ~Hold() { Set(0); }

    // For memory that is taken already, or is given back.
    void Set(int64_t bytes);
    // Holds at least `bytes`, or else says that there is no room for `what`.
    absl::Status Grow(int64_t bytes, absl::string_view what);

    // Asks for room for a message of about this size, which has yet to be read. Unless there is
    // room at once, `on_room` is called when there is, on another thread. Small messages have room
    // of their own, and do not queue behind large ones.
    void Expect(int64_t bytes, std::function<void()> on_room);
    bool waits() const { return waits_; }

   private:
    friend class MemoryBudget;
    MemoryBudget& budget_;
    const MemoryUse use_;
    int64_t bytes_ = 0;
    int64_t expected_ = 0;  // Not 0 from Expect until Set.
    std::list<Hold*>::iterator place_;
    std::atomic<bool> waits_ = false;
    std::function<void()> on_room_;
  };

  // `limit_transport` is told how much gRPC may buffer, whenever that changes by much.
  MemoryBudget(const Limits& limits, Metrics& metrics,
               std::function<void(int64_t)> limit_transport = nullptr);

  // To be called a few times a second. If room is awaited, while what was promised to others is not
  // being filled, those promises stop counting: their clients have nothing to send.
  void Review();

 private:
  // These need the mutex.
  int64_t Used(MemoryUse use) const { return used_[static_cast<size_t>(use)]; }
  int64_t UsedBesideMessages() const;
  int64_t WantedTransportLimit() const;
  void Change(Hold& hold, int64_t bytes);
  bool HasRoomFor(int64_t message_bytes) const;
  void GrantRoom();
  void SetTransportLimit(int64_t bytes);

  const Limits limits_;
  Metrics& metrics_;
  const std::function<void(int64_t)> limit_transport_;
  std::mutex mutex_;
  std::array<int64_t, kMemoryUseCount> used_{};
  int64_t stream_count_ = 0;
  std::list<Hold*> waiting_;
  std::list<Hold*> promised_;
  bool queue_moved_ = false;
  int64_t heap_at_review_ = 0;
  int64_t transport_limit_ = 0;
  // Callbacks run here, where no lock is held.
  const std::shared_ptr<Scheduler::Lane> lane_ = std::make_shared<Scheduler::Lane>();
  Scheduler notifier_{{.name = "memory"}};
};

}  // namespace lamina::server
