// A fixed pool of threads, shared fairly between lanes.
#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

namespace lamina::server {

using Clock = std::chrono::steady_clock;

inline double Seconds(Clock::duration duration) {
  return std::chrono::duration<double>(duration).count();
}

inline Clock::duration FromSeconds(double seconds) {
  return std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
}

// The tasks of a lane run in order, one at a time. Lanes get equal shares of time, not of tasks
// (start-time fair queueing). A task cannot be interrupted, so while lanes with short tasks are
// about, those with long tasks leave one thread to them. Thread-safe.
class Scheduler {
 public:
  // Is told which thread runs it, counted from 0. Must not throw.
  using Task = std::function<void(int thread)>;

  struct Options {
    int threads = 1;
    // As `top -H` shows it; at most 15 characters.
    std::string name = "worker";
    // Added to the threads' nice value.
    int niceness = 0;
    // A lane is heavy if its last task took longer than this.
    Clock::duration heavy_after = std::chrono::milliseconds(100);
    // How long after a light lane's task a thread is kept free of heavy ones.
    Clock::duration reserve_for = std::chrono::seconds(2);
    std::function<Clock::time_point()> now = Clock::now;
  };

  // Belongs to the one scheduler it is used with.
  class Lane {
    friend class Scheduler;
    std::deque<Task> tasks_;
    Clock::duration virtual_time_{};
    bool active_ = false;  // Ready or running.
    bool heavy_ = false;
  };

  explicit Scheduler(Options options);
  ~Scheduler() { Stop(); }

  void Post(const std::shared_ptr<Lane>& lane, Task task);
  void Post(const std::shared_ptr<Lane>& lane, std::function<void()> task) {
    Post(lane, [task = std::move(task)](int /*thread*/) { task(); });
  }

  // Waits for the running tasks and discards the others, also those posted later. Not for tasks,
  // nor for two threads at once.
  void Stop();

 private:
  using ReadyLanes = std::multimap<Clock::duration, std::shared_ptr<Lane>>;

  void Work(int thread);
  void RunOneTask(int thread, ReadyLanes& lanes, std::unique_lock<std::mutex>& lock);
  void MakeReady(std::shared_ptr<Lane> lane);
  // The set whose first lane is next, or null if none may run.
  ReadyLanes* Next();
  // The thread to notify, or null if there is no idle thread or nothing for it to do.
  std::condition_variable* TakeIdleThread();

  const Options options_;
  std::mutex mutex_;
  ReadyLanes light_;
  ReadyLanes heavy_;
  int running_ = 0;
  int running_heavy_ = 0;
  Clock::time_point reserved_until_ = Clock::time_point::min();
  Clock::duration virtual_time_{};
  bool stopped_ = false;
  std::vector<std::condition_variable> wakes_;
  // A stack: the thread that worked last has the warmest caches.
  std::vector<std::condition_variable*> idle_;
  std::vector<std::thread> threads_;
};

}  // namespace lamina::server
