// The threads that process frames, each with its own working memory.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "lamina/core/track/workspace.h"
#include "lamina/server/schedule/scheduler.h"
#include "lamina/v1/frame.pb.h"

namespace lamina::server {

// Kept from frame to frame, so that a frame causes no page faults.
struct WorkerMemory {
  std::vector<uint8_t> message_bytes;
  v1::Correspondences correspondences;
  Workspace workspace;
};

// Thread-safe.
class Workers {
 public:
  explicit Workers(int count) : memories_(count), scheduler_({.threads = count}) {}

  // See Scheduler::Post.
  void Post(const std::shared_ptr<Scheduler::Lane>& lane, std::function<void(WorkerMemory&)> task) {
    scheduler_.Post(lane, [this, task = std::move(task)](int thread) { task(memories_[thread]); });
  }

 private:
  std::vector<WorkerMemory> memories_;
  Scheduler scheduler_;  // Last, because its tasks use the memories.
};

}  // namespace lamina::server
