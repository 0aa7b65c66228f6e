#include "lamina/server/schedule/scheduler.h"

#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <tuple>
#include <utility>

namespace lamina::server {

Scheduler::Scheduler(Options options)
    : options_(std::move(options)), threads_(options_.threads + options_.spare_threads) {
  for (Thread& thread : threads_) idle_.push_back(&thread);
  for (Thread& thread : threads_) thread.handle = std::thread([this, &thread] { Work(thread); });
}

void Scheduler::Post(const std::shared_ptr<Lane>& lane, Task task) {
  const std::lock_guard lock(mutex_);
  if (stopped_) return;
  lane->tasks_.push_back(std::move(task));
  if (std::exchange(lane->active_, true)) return;
  if (lane->account_ == nullptr) lane->account_ = &accounts_[lane->caller_];
  ++KindOf(*lane).active_lanes;
  // Time spent idle earns no credit.
  for (const bool quick : {false, true}) {
    lane->times_[quick] = std::max(lane->times_[quick], lane->account_->kinds[quick].clock);
  }
  MakeReady(lane);
  Dispatch();
}

bool Scheduler::Yield() {
  Thread& thread = *CurrentThread();
  if (stopped_ || options_.now() < thread.turn_end) return !stopped_;
  std::unique_lock lock(mutex_);
  EndTurn(thread, /*task_ended=*/false);
  MakeReady(thread.lane);
  Dispatch();
  return AwaitTurn(thread, options_.turn, lock);
}

void Scheduler::Stop() {
  {
    const std::lock_guard lock(mutex_);
    stopped_ = true;
  }
  for (Thread& thread : threads_) thread.wake.notify_one();
  for (Thread& thread : threads_) {
    if (thread.handle.joinable()) thread.handle.join();
  }
  for (Thread& thread : threads_) {
    if (thread.lane) ready_.push_back(std::move(thread.lane));
  }
  // A task may own its lane, so dropping the lanes would not free it.
  for (const std::shared_ptr<Lane>& lane : ready_) lane->tasks_.clear();
  ready_.clear();
}

Scheduler::Thread*& Scheduler::CurrentThread() {
  static thread_local Thread* thread = nullptr;
  return thread;
}

void Scheduler::Work(Thread& thread) {
  CurrentThread() = &thread;
  pthread_setname_np(pthread_self(), options_.name.c_str());
  if (options_.niceness != 0) {
    setpriority(PRIO_PROCESS, gettid(), getpriority(PRIO_PROCESS, gettid()) + options_.niceness);
  }
  std::unique_lock lock(mutex_);
  while (AwaitTurn(thread, options_.turn, lock)) {
    Lane& lane = *thread.lane;
    if (lane.quick_) thread.turn_end = thread.turn_start + options_.quick;
    Task task = std::move(lane.tasks_.front());
    lane.tasks_.pop_front();
    lock.unlock();
    task();
    task = nullptr;
    lock.lock();
    if (stopped_) return;

    EndTurn(thread, /*task_ended=*/true);
    thread.task_time = {};
    lane.thread_ = nullptr;
    lane.active_ = !lane.tasks_.empty();
    KindOf(lane).active_lanes -= !lane.active_;
    if (lane.active_) MakeReady(thread.lane);
    thread.lane = nullptr;
    idle_.push_back(&thread);
    Dispatch();
  }
}

bool Scheduler::AwaitTurn(Thread& thread, Clock::duration length,
                          std::unique_lock<std::mutex>& lock) {
  thread.wake.wait(lock, [&] { return thread.has_turn || stopped_; });
  thread.turn_start = options_.now();
  thread.turn_end = thread.turn_start + length;
  return !stopped_;
}

void Scheduler::EndTurn(Thread& thread, bool task_ended) {
  const Clock::duration used = options_.now() - thread.turn_start;
  Lane& lane = *thread.lane;
  Share& kind = KindOf(lane);
  thread.task_time += used;
  kind.time += used;
  lane.account_->whole.time += used;
  // Without this step a flood of new lanes would hold the clock still, and old lanes back.
  kind.clock += used / kind.active_lanes--;
  lane.quick_ = task_ended && thread.task_time <= options_.quick;
  ++KindOf(lane).active_lanes;
  lane.times_[lane.quick_] += used;
  lane.times_[!lane.quick_] = lane.account_->kinds[!lane.quick_].clock;
  thread.has_turn = false;
  --running_;
}

void Scheduler::MakeReady(std::shared_ptr<Lane> lane) {
  Share& whole = lane->account_->whole;
  Share& kind = KindOf(*lane);
  whole.time = std::max(whole.time, clock_);
  kind.time = std::max(kind.time, whole.clock);
  ready_.push_back(std::move(lane));
}

bool Scheduler::MayRun(const Lane& lane) const {
  return lane.thread_ != nullptr ||
         std::ssize(idle_) > (lane.quick_ ? 0 : options_.spare_threads / 2);
}

void Scheduler::Dispatch() {
  const auto rank = [this](const std::shared_ptr<Lane>& lane) {
    return std::tuple(!MayRun(*lane), lane->account_->whole.time, KindOf(*lane).time,
                      lane->times_[lane->quick_]);
  };
  while (running_ < options_.threads && !ready_.empty()) {
    const auto first =
        std::min_element(ready_.begin(), ready_.end(),
                         [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
    if (!MayRun(**first)) return;
    const std::shared_ptr<Lane> lane = std::move(*first);
    ready_.erase(first);
    Share& whole = lane->account_->whole;
    Share& kind = KindOf(*lane);
    clock_ = std::max(clock_, whole.time);
    whole.clock = std::max(whole.clock, kind.time);
    kind.clock = std::max(kind.clock, lane->times_[lane->quick_]);
    if (lane->thread_ == nullptr) {
      lane->thread_ = idle_.back();
      lane->thread_->lane = lane;
      idle_.pop_back();
    }
    ++running_;
    lane->thread_->has_turn = true;
    lane->thread_->wake.notify_one();
  }
}

}  // namespace lamina::server
