#include "lamina/server/rpc/workers.h"

#include <utility>

#include "lamina/core/geometry/checkpoint.h"
#include "lamina/server/session/guarded.h"

namespace lamina::server {

Workers::Workers(int count, MemoryBudget& budget)
    : count_(count),
      budget_(budget),
      scheduler_({.threads = count, .spare_threads = 2 * count + 12}) {}

void Workers::Post(const std::shared_ptr<Scheduler::Lane>& lane,
                   std::function<void(WorkerMemory&)> task) {
  scheduler_.Post(lane, [this, task = std::move(task)]() mutable {
    const CheckpointScope scope([this] {
      if (!scheduler_.Yield()) throw Abandoned();
    });
    std::unique_ptr<Desk> desk = Borrow();
    task(desk->memory);
    Return(std::move(desk));
  });
}

std::unique_ptr<Workers::Desk> Workers::Borrow() {
  const std::lock_guard lock(mutex_);
  if (idle_.empty()) {
    Desk* added = idle_.emplace_back(std::make_unique<Desk>(budget_)).get();
    added->memory.claim = [this, added](int64_t bytes) { return Claim(*added, bytes); };
  }
  std::unique_ptr<Desk> desk = std::move(idle_.back());
  idle_.pop_back();
  return desk;
}

void Workers::Return(std::unique_ptr<Desk> desk) {
  const std::lock_guard lock(mutex_);
  claimed_ -= std::exchange(desk->claimed, false);
  if (std::ssize(idle_) < count_) idle_.push_back(std::move(desk));
  desk.reset();
}

absl::Status Workers::Claim(Desk& desk, int64_t bytes) {
  constexpr const char* kWhat = "work on this frame";
  while (true) {
    std::unique_lock lock(mutex_);
    claimed_ -= std::exchange(desk.claimed, false);
    absl::Status status = desk.hold.Grow(bytes, kWhat);
    if (!status.ok() && !idle_.empty()) {
      idle_.clear();
      status = desk.hold.Grow(bytes, kWhat);
    }
    if (status.ok() || claimed_ == 0) {
      desk.claimed = true;
      ++claimed_;
      return status;
    }
    lock.unlock();
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    Checkpoint();
  }
}

}  // namespace lamina::server
