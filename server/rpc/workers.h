// The threads that process frames, and their working memory.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "lamina/core/track/workspace.h"
#include "lamina/server/memory/memory_budget.h"
#include "lamina/v1/frame.pb.h"

namespace lamina::server {

// Kept from frame to frame, so that a frame causes no page faults.
struct WorkerMemory {
  // To be called before the buffers grow to about this many bytes in all.
  std::function<absl::Status(int64_t bytes)> claim = [](int64_t) { return absl::OkStatus(); };
  std::vector<uint8_t> message_bytes;
  v1::Correspondences correspondences;
  Workspace workspace;
};

// A task that takes long pauses at the core's checkpoints to let others run, and is abandoned there
// when the workers are destroyed. Thread-safe.
class Workers {
 public:
  Workers(int count, MemoryBudget& budget);

  // See Scheduler::Post. The task must use the core only within Guarded.
  void Post(const std::shared_ptr<Scheduler::Lane>& lane, std::function<void(WorkerMemory&)> task);

 private:
  struct Desk {
    explicit Desk(MemoryBudget& budget) : hold(budget, MemoryUse::kWork) {}
    MemoryBudget::Hold hold;
    WorkerMemory memory;
    bool claimed = false;
  };

  std::unique_ptr<Desk> Borrow();
  void Return(std::unique_ptr<Desk> desk);
  // Waits while tasks that have their memory are under way, since they will give it back.
  absl::Status Claim(Desk& desk, int64_t bytes);

  const int count_;
  MemoryBudget& budget_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Desk>> idle_;
  int claimed_ = 0;
  Scheduler scheduler_;  // Last, because its tasks use the above.
};

}  // namespace lamina::server
