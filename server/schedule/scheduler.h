// A fixed number of running threads, shared fairly between lanes.
#pragma once

#include <array>
#include <atomic>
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

// The tasks of a lane run in order, one at a time. Time, not tasks, is shared equally (start-time
// fair queueing) on three levels: between callers; within a caller, between its quick lanes and its
// slow or new ones; and between the lanes of either kind. So more lanes buy a caller no more time,
// and take at most half from its quick ones. Thread-safe.
class Scheduler {
  struct Thread;
  struct Account;

 public:
  // Must not throw.
  using Task = std::function<void()>;

  struct Options {
    // How many run at a time.
    int threads = 1;
    // Further ones, which stand in for those whose task waits in Yield. Half are for quick lanes.
    int spare_threads = 0;
    // As `top -H` shows it; at most 15 characters.
    std::string name = "worker";
    // Added to the threads' nice value.
    int niceness = 0;
    // A lane is quick if its last task took at most this long. That is also its tasks' first turn.
    Clock::duration quick = std::chrono::milliseconds(50);
    // Any other turn.
    Clock::duration turn = std::chrono::milliseconds(10);
    std::function<Clock::time_point()> now = Clock::now;
  };

  // Belongs to the one scheduler it is used with.
  class Lane {
   public:
    explicit Lane(std::string caller = {}) : caller_(std::move(caller)) {}

   private:
    friend class Scheduler;
    const std::string caller_;
    Account* account_ = nullptr;
    std::deque<Task> tasks_;
    std::array<Clock::duration, 2> times_{};  // Among the lanes of either kind.
    Thread* thread_ = nullptr;                // That has begun its task.
    bool active_ = false;                     // Ready or running.
    bool quick_ = false;
  };

  explicit Scheduler(Options options);
  ~Scheduler() { Stop(); }

  void Post(const std::shared_ptr<Lane>& lane, Task task);

  // For tasks, to call often. If the task's turn is over, it waits for its next. False means that
  // the scheduler is stopping, and the task should end.
  bool Yield();

  // Waits for the tasks that have begun and discards the others, also those posted later. Not for
  // tasks, nor for two threads at once.
  void Stop();

 private:
  // Virtual times: `time` among its peers, and `clock` of its members, at which an idle one joins.
  struct Share {
    Clock::duration time{};
    Clock::duration clock{};
    int active_lanes = 0;  // Counted for kinds only.
  };
  struct Account {
    Share whole;
    std::array<Share, 2> kinds;  // Slow, and quick.
  };
  struct Thread {
    std::thread handle;
    std::condition_variable wake;
    std::shared_ptr<Lane> lane;
    bool has_turn = false;
    Clock::time_point turn_start;
    Clock::time_point turn_end;
    Clock::duration task_time{};
  };

  static Thread*& CurrentThread();
  static Share& KindOf(const Lane& lane) { return lane.account_->kinds[lane.quick_]; }

  void Work(Thread& thread);
  // These need the mutex.
  bool AwaitTurn(Thread& thread, Clock::duration length, std::unique_lock<std::mutex>& lock);
  void EndTurn(Thread& thread, bool task_ended);
  void MakeReady(std::shared_ptr<Lane> lane);
  bool MayRun(const Lane& lane) const;
  // Gives turns to the lanes that are furthest behind.
  void Dispatch();

  const Options options_;
  std::mutex mutex_;
  std::map<std::string, Account> accounts_;
  Clock::duration clock_{};
  std::vector<std::shared_ptr<Lane>> ready_;
  int running_ = 0;
  std::atomic<bool> stopped_ = false;
  std::vector<Thread> threads_;
  // A stack: the thread that worked last has the warmest caches.
  std::vector<Thread*> idle_;
};

}  // namespace lamina::server
