#include "lamina/server/schedule/cgroup.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

namespace lamina::server {
namespace {

class CgroupTest : public testing::Test {
 protected:
  ~CgroupTest() override {
    std::error_code ignored;
    std::filesystem::remove_all(root_, ignored);
  }

  void Write(const std::string& path, const std::string& text) const {
    std::filesystem::create_directories(std::filesystem::path(root_ + path).parent_path());
    std::ofstream(root_ + path) << text << '\n';
  }

  const std::string root_ = testing::TempDir() + "cgroup" + std::to_string(getpid());
  const int all_cores_ = AvailableCores(root_);
  const int64_t all_memory_ = AvailableMemory(root_);
};

TEST_F(CgroupTest, FollowsAContainersQuotaInEitherVersion) {
  EXPECT_GE(all_cores_, 1);
  Write("/sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000");
  Write("/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000");
  EXPECT_EQ(AvailableCores(root_), 1);
  Write("/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1");
  EXPECT_EQ(AvailableCores(root_), all_cores_);

  Write("/sys/fs/cgroup/cpu.max", "max 100000");
  EXPECT_EQ(AvailableCores(root_), all_cores_);
  Write("/sys/fs/cgroup/cpu.max", "100000 100000");
  EXPECT_EQ(AvailableCores(root_), 1);
  Write("/sys/fs/cgroup/cpu.max", "150000 100000");
  EXPECT_EQ(AvailableCores(root_), std::min(all_cores_, 2));
}

TEST_F(CgroupTest, TakesTheLowestLimitOfAServiceAndItsSlices) {
  Write("/proc/self/cgroup", "0::/work.slice/lamina.service");
  Write("/sys/fs/cgroup/other.slice/memory.max", "1000");
  Write("/sys/fs/cgroup/work.slice/lamina.service/memory.max", "max");
  EXPECT_EQ(AvailableMemory(root_), all_memory_);
  Write("/sys/fs/cgroup/work.slice/lamina.service/memory.max", "3000000");
  EXPECT_EQ(AvailableMemory(root_), 3'000'000);
  Write("/sys/fs/cgroup/work.slice/memory.high", "2000000");
  EXPECT_EQ(AvailableMemory(root_), 2'000'000);

  Write("/sys/fs/cgroup/work.slice/lamina.service/cpu.max", "max 100000");
  Write("/sys/fs/cgroup/work.slice/cpu.max", "50000 100000");
  EXPECT_EQ(AvailableCores(root_), 1);
}

TEST_F(CgroupTest, ReadsNestedGroupsOfVersionOne) {
  Write("/proc/self/cgroup", "5:cpuset:/c\n4:memory:/a/b\n3:cpu,cpuacct:/a:1\n0::/");
  Write("/sys/fs/cgroup/memory/a/b/memory.limit_in_bytes", "9223372036854771712");
  Write("/sys/fs/cgroup/memory/a/memory.limit_in_bytes", "5000000");
  Write("/sys/fs/cgroup/cpu/a:1/cpu.cfs_period_us", "100000");
  Write("/sys/fs/cgroup/cpu/a:1/cpu.cfs_quota_us", "50000");
  EXPECT_EQ(AvailableMemory(root_), 5'000'000);
  EXPECT_EQ(AvailableCores(root_), 1);
}

}  // namespace
}  // namespace lamina::server
