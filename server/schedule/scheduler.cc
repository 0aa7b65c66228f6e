#include "lamina/server/schedule/scheduler.h"

#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <utility>

namespace lamina::server {

Scheduler::Scheduler(Options options) : options_(std::move(options)), wakes_(options_.threads) {
  threads_.reserve(wakes_.size());
  for (int i = 0; i < options_.threads; ++i) threads_.emplace_back([this, i] { Work(i); });
}

void Scheduler::Post(const std::shared_ptr<Lane>& lane, Task task) {
  std::unique_lock lock(mutex_);
  if (stopped_) return;
  lane->tasks_.push_back(std::move(task));
  if (std::exchange(lane->active_, true)) return;
  // Time spent idle earns no credit.
  lane->virtual_time_ = std::max(lane->virtual_time_, virtual_time_);
  MakeReady(lane);
  std::condition_variable* wake = TakeIdleThread();
  lock.unlock();
  if (wake != nullptr) wake->notify_one();
}

void Scheduler::Stop() {
  {
    const std::lock_guard lock(mutex_);
    stopped_ = true;
  }
  for (std::condition_variable& wake : wakes_) wake.notify_one();
  for (std::thread& thread : threads_) thread.join();
  threads_.clear();
  // A task may own its lane, so dropping the lanes would not free it.
  for (ReadyLanes* lanes : {&light_, &heavy_}) {
    for (const auto& [time, lane] : *lanes) lane->tasks_.clear();
    lanes->clear();
  }
}

void Scheduler::Work(int thread) {
  std::condition_variable& wake = wakes_[thread];
  pthread_setname_np(pthread_self(), options_.name.c_str());
  if (options_.niceness != 0) {
    setpriority(PRIO_PROCESS, gettid(), getpriority(PRIO_PROCESS, gettid()) + options_.niceness);
  }
  std::unique_lock lock(mutex_);
  while (!stopped_) {
    if (ReadyLanes* lanes = Next()) {
      RunOneTask(thread, *lanes, lock);
    } else {
      idle_.push_back(&wake);
      wake.wait(lock);  // NOLINT(bugprone-spuriously-wake-up-functions): the loop looks again.
      std::erase(idle_, &wake);
    }
  }
}

void Scheduler::RunOneTask(int thread, ReadyLanes& lanes, std::unique_lock<std::mutex>& lock) {
  std::shared_ptr<Lane> lane = std::move(lanes.extract(lanes.begin()).mapped());
  Task task = std::move(lane->tasks_.front());
  lane->tasks_.pop_front();
  virtual_time_ = std::max(virtual_time_, lane->virtual_time_);
  ++running_;
  running_heavy_ += lane->heavy_;
  if (std::condition_variable* wake = TakeIdleThread()) wake->notify_one();

  const Clock::time_point start = options_.now();
  lock.unlock();
  task(thread);
  task = nullptr;
  lock.lock();
  const Clock::time_point end = options_.now();

  // Without this step a flood of new lanes would hold virtual time still, and old lanes back.
  virtual_time_ += (end - start) / (running_ + std::ssize(light_) + std::ssize(heavy_));
  lane->virtual_time_ += end - start;
  --running_;
  running_heavy_ -= lane->heavy_;
  lane->heavy_ = end - start > options_.heavy_after;
  if (!lane->heavy_) reserved_until_ = end + options_.reserve_for;
  lane->active_ = !lane->tasks_.empty();
  if (lane->active_) MakeReady(std::move(lane));
}

void Scheduler::MakeReady(std::shared_ptr<Lane> lane) {
  ReadyLanes& lanes = lane->heavy_ ? heavy_ : light_;
  const Clock::duration time = lane->virtual_time_;
  lanes.emplace(time, std::move(lane));
}

Scheduler::ReadyLanes* Scheduler::Next() {
  const bool last_thread = running_heavy_ > 0 && running_heavy_ == options_.threads - 1;
  if (heavy_.empty() || (last_thread && options_.now() < reserved_until_)) {
    return light_.empty() ? nullptr : &light_;
  }
  return light_.empty() || heavy_.begin()->first < light_.begin()->first ? &heavy_ : &light_;
}

std::condition_variable* Scheduler::TakeIdleThread() {
  if (idle_.empty() || Next() == nullptr) return nullptr;
  std::condition_variable* wake = idle_.back();
  idle_.pop_back();
  return wake;
}

}  // namespace lamina::server
