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

std::shared_ptr<Scheduler::Lane> NewLane(const std::string& caller = "") {
  return std::make_shared<Scheduler::Lane>(caller);
}

// Tasks move the clock themselves, so the order does not depend on the machine's load.
class SchedulerTest : public testing::Test {
 protected:
  Scheduler::Options WithFakeClock(int threads) {
    return {.threads = threads, .now = [this] { return Clock::time_point(milliseconds(now_ms_)); }};
  }

  // A task of this length that yields every millisecond, and notes each in `order`.
  Scheduler::Task Busy(Scheduler& scheduler, char name, int ms) {
    return [=, this, &scheduler] {
      for (int i = 0; i < ms && scheduler.Yield(); ++i) {
        ++now_ms_;
        order_ += name;
      }
      ++finished_;
    };
  }

  // Runs what `post` posts on one thread at a time, until `count` tasks have finished.
  void RunAll(int spare_threads, int count, const std::function<void(Scheduler&)>& post) {
    Scheduler::Options options = WithFakeClock(1);
    options.spare_threads = spare_threads;
    Scheduler scheduler(options);
    scheduler.Post(NewLane("setup"), [&] { post(scheduler); });
    while (finished_ < count) std::this_thread::sleep_for(milliseconds(1));
  }

  int CountInFirst(int ms, char name) const {
    return static_cast<int>(std::count(order_.begin(), order_.begin() + ms, name));
  }

  std::string order_;
  std::atomic<int> finished_ = 0;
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

TEST_F(SchedulerTest, LongTasksOfNewLanesYieldAndTakeOnlyHalfFromAQuickOne) {
  RunAll(4, 120, [&](Scheduler& scheduler) {
    const auto quick = NewLane();
    for (int i = 0; i < 100; ++i) scheduler.Post(quick, Busy(scheduler, 'q', 5));
    for (int i = 0; i < 20; ++i) scheduler.Post(NewLane(), Busy(scheduler, 'S', 300));
  });
  EXPECT_NEAR(CountInFirst(800, 'q'), 400, 30) << order_;
  EXPECT_EQ(order_.substr(0, 800).find(std::string(31, 'S')), std::string::npos) << order_;
}

TEST_F(SchedulerTest, MoreLanesBuyACallerNoMoreTime) {
  RunAll(4, 300, [&](Scheduler& scheduler) {
    const auto modest = NewLane("modest");
    for (int i = 0; i < 100; ++i) scheduler.Post(modest, Busy(scheduler, 'm', 5));
    for (int i = 0; i < 200; ++i) scheduler.Post(NewLane("greedy"), Busy(scheduler, 'G', 5));
  });
  EXPECT_NEAR(CountInFirst(800, 'm'), 400, 10) << order_;
}

TEST_F(SchedulerTest, AQuickLaneThatTurnsSlowYieldsToo) {
  RunAll(4, 102, [&](Scheduler& scheduler) {
    const auto turncoat = NewLane();
    scheduler.Post(turncoat, Busy(scheduler, 'T', 1));
    scheduler.Post(turncoat, Busy(scheduler, 'T', 1000));
    const auto quick = NewLane();
    for (int i = 0; i < 100; ++i) scheduler.Post(quick, Busy(scheduler, 'q', 5));
  });
  EXPECT_NEAR(CountInFirst(800, 'q'), 400, 60) << order_;
}

TEST_F(SchedulerTest, StopEndsTasksThatYield) {
  std::latch begun(3);
  {
    Scheduler scheduler({.spare_threads = 4});
    for (int i = 0; i < 3; ++i) {
      scheduler.Post(NewLane(), [&] {
        begun.count_down();
        while (scheduler.Yield()) std::this_thread::yield();
        ++finished_;
      });
    }
    begun.wait();
  }
  EXPECT_EQ(finished_, 3);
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
