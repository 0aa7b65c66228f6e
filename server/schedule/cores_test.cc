#include "lamina/server/schedule/cores.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

namespace lamina::server {
namespace {

TEST(AvailableCores, FollowsTheQuotaOfEitherCgroupVersion) {
  const std::string folder = testing::TempDir() + "cgroup" + std::to_string(getpid());
  std::filesystem::create_directories(folder + "/cpu");
  const int all = AvailableCores(folder);
  EXPECT_GE(all, 1);

  std::ofstream(folder + "/cpu/cpu.cfs_period_us") << "100000\n";
  std::ofstream(folder + "/cpu/cpu.cfs_quota_us") << "50000\n";
  EXPECT_EQ(AvailableCores(folder), 1);
  std::ofstream(folder + "/cpu/cpu.cfs_quota_us") << "-1\n";
  EXPECT_EQ(AvailableCores(folder), all);

  std::ofstream(folder + "/cpu.max") << "max 100000\n";
  EXPECT_EQ(AvailableCores(folder), all);
  std::ofstream(folder + "/cpu.max") << "100000 100000\n";
  EXPECT_EQ(AvailableCores(folder), 1);
  std::ofstream(folder + "/cpu.max") << "150000 100000\n";
  EXPECT_EQ(AvailableCores(folder), std::min(all, 2));
  std::filesystem::remove_all(folder);
}

}  // namespace
}  // namespace lamina::server
