#include "lamina/server/schedule/scheduler.h"

#include <gtest/gtest.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <latch>
#include <numeric>

namespace lamina::server {
namespace {

using std::chrono::milliseconds;

std::shared_ptr<Scheduler::Lane> NewLane() { return std::make_shared<Scheduler::Lane>(); }

// Tasks move the clock themselves, so the order does not depend on the machine's load.
class SchedulerTest : public testing::Test {
 protected:
  Scheduler::Options WithFakeClock(int threads) {
    return {.threads = threads, .now = [this] { return Clock::time_point(milliseconds(now_ms_)); }};
  }

  // Posts a task of this length, which decides whether `then` counts as heavy.
  void Spend(Scheduler& scheduler, const std::shared_ptr<Scheduler::Lane>& lane, int ms,
             std::function<void()> then) {
    scheduler.Post(lane, [this, ms] { now_ms_ += ms; });
    scheduler.Post(lane, std::move(then));
  }

  std::atomic<int> now_ms_ = 0;
};

TEST_F(SchedulerTest, RunsEachLaneInOrderAndAloneUnderContention) {
  constexpr int kLanes = 8;
  constexpr int kTasks = 2000;
  // Not synchronised: ThreadSanitizer reports any overlap within a lane.
  std::vector<std::vector<int>> seen(kLanes);
  std::latch done(int64_t{kLanes} * kTasks);
  {
    Scheduler scheduler({.threads = 4});
    std::vector<std::jthread> producers;
    producers.reserve(kLanes);
    for (std::vector<int>& order : seen) {
      producers.emplace_back([&, lane = NewLane()] {
        for (int i = 0; i < kTasks; ++i) {
          scheduler.Post(lane, [&, i] {
            order.push_back(i);
            done.count_down();
          });
          if (i % 64 == 0) std::this_thread::yield();
        }
      });
    }
    done.wait();
  }
  std::vector<int> expected(kTasks);
  std::iota(expected.begin(), expected.end(), 0);
  for (const std::vector<int>& order : seen) EXPECT_EQ(order, expected);
}

TEST_F(SchedulerTest, UsesAllThreadsAtOnce) {
  std::latch together(4);
  Scheduler scheduler({.threads = 3});
  for (int i = 0; i < 3; ++i) scheduler.Post(NewLane(), [&] { together.arrive_and_wait(); });
  together.arrive_and_wait();
  EXPECT_TRUE(together.try_wait());
}

TEST_F(SchedulerTest, SharesTimeRatherThanTurns) {
  std::string order;
  std::latch start(1);
  std::latch done(110);
  {
    Scheduler scheduler(WithFakeClock(1));
    scheduler.Post(NewLane(), [&] { start.wait(); });
    const auto post = [&](char name, int count, int ms) {
      const auto lane = NewLane();
      for (int i = 0; i < count; ++i) {
        scheduler.Post(lane, [&, name, ms] {
          now_ms_ += ms;
          order += name;
          done.count_down();
        });
      }
    };
    post('S', 10, 50);
    post('f', 100, 5);
    start.count_down();
    done.wait();
  }
  EXPECT_EQ(std::count(order.begin(), order.begin() + 55, 'S'), 5) << order;
}

TEST_F(SchedulerTest, AFloodOfNewLanesDoesNotStarveAnOldOne) {
  int newcomers = 0;
  std::promise<int> before_second_task;
  std::function<void()> flood;
  Scheduler scheduler(WithFakeClock(1));
  flood = [&] {
    now_ms_ += 1;
    if (++newcomers < 1000) scheduler.Post(NewLane(), flood);
  };
  const auto old = NewLane();
  scheduler.Post(old, [&] {
    now_ms_ += 10;
    scheduler.Post(NewLane(), flood);
    scheduler.Post(old, [&] { before_second_task.set_value(newcomers); });
  });
  // With three lanes active at a time, 10 ms of service are due every 30 ms.
  EXPECT_LE(before_second_task.get_future().get(), 30);
}

TEST_F(SchedulerTest, HeavyLanesLeaveAThreadToLightOnes) {
  std::latch first_runs(1), release(1), light_ran(1), second_ran(1);
  std::atomic<bool> second_started = false;
  Scheduler scheduler(WithFakeClock(2));
  const auto light = NewLane();
  Spend(scheduler, NewLane(), 500, [&] {
    first_runs.count_down();
    release.wait();
  });
  first_runs.wait();
  // The one free thread runs these in the order in which they are posted.
  scheduler.Post(light, [&] {
    Spend(scheduler, NewLane(), 500, [&] {
      second_started = true;
      second_ran.count_down();
    });
    scheduler.Post(NewLane(), [&] {
      now_ms_ += 1;
      light_ran.count_down();
    });
  });
  light_ran.wait();
  std::this_thread::sleep_for(milliseconds(50));
  EXPECT_FALSE(second_started);
  release.count_down();
  second_ran.wait();
}

TEST_F(SchedulerTest, HeavyLanesUseEveryThreadWhenTheyAreAlone) {
  std::latch first_runs(1), together(3);
  Scheduler scheduler(WithFakeClock(2));
  Spend(scheduler, NewLane(), 500, [&] {
    first_runs.count_down();
    together.arrive_and_wait();
  });
  first_runs.wait();
  Spend(scheduler, NewLane(), 500, [&] { together.arrive_and_wait(); });
  together.arrive_and_wait();
  EXPECT_TRUE(together.try_wait());
}

TEST_F(SchedulerTest, StopFreesWaitingTasksEvenIfTheyOwnTheirLane) {
  Scheduler scheduler({});
  auto lane = NewLane();
  const std::weak_ptr<Scheduler::Lane> watch = lane;
  std::function<void()> again = [&] {
    scheduler.Post(watch.lock(), [&, own = watch.lock()] { again(); });
  };
  again();
  lane.reset();
  scheduler.Stop();
  EXPECT_TRUE(watch.expired());
}

TEST_F(SchedulerTest, LowersThePriorityOfItsOwnThreadsOnly) {
  const int before = getpriority(PRIO_PROCESS, gettid());
  std::promise<int> inside;
  Scheduler scheduler({.niceness = 3});
  scheduler.Post(NewLane(), [&] { inside.set_value(getpriority(PRIO_PROCESS, gettid())); });
  EXPECT_EQ(inside.get_future().get(), std::min(before + 3, 19));
  EXPECT_EQ(getpriority(PRIO_PROCESS, gettid()), before);
}

}  // namespace
}  // namespace lamina::server
