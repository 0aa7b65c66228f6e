// Points at which a long computation lets whoever runs it step in.
#pragma once

#include <functional>
#include <utility>

namespace lamina {

// While it lives, each Checkpoint on its thread calls `visit`, which may block to let other work
// run, or throw to abandon the computation. A tracker whose frame was abandoned is of no more use.
class CheckpointScope {
 public:
  explicit CheckpointScope(std::function<void()> visit)
      : visit_(std::move(visit)), outer_(std::exchange(Innermost(), this)) {}
  CheckpointScope(const CheckpointScope&) = delete;
  CheckpointScope& operator=(const CheckpointScope&) = delete;
  ~CheckpointScope() { Innermost() = outer_; }

  static void Visit() {
    if (const CheckpointScope* scope = Innermost()) scope->visit_();
  }

 private:
  static const CheckpointScope*& Innermost() {
    static thread_local const CheckpointScope* scope = nullptr;
    return scope;
  }

  const std::function<void()> visit_;
  const CheckpointScope* const outer_;
};

// Call it in loops whose time grows with the input, and never with a lock held. It may read the
// clock, so a tight loop passes its index and stops at every 64th.
inline void Checkpoint(int index = 0) {
  if (index % 64 == 0) CheckpointScope::Visit();
}

}  // namespace lamina
