#include "lamina/server/schedule/cores.h"

#include <sched.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <thread>

namespace lamina::server {

int AvailableCores(const std::string& cgroup_folder) {
  cpu_set_t allowed;
  double cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                     ? CPU_COUNT(&allowed)
                     : static_cast<int>(std::thread::hardware_concurrency());
  // Without a quota, cgroup v2 says "max" and v1 says -1.
  double quota = 0;
  double period = 0;
  if (!(std::ifstream(cgroup_folder + "/cpu.max") >> quota >> period)) {
    std::ifstream(cgroup_folder + "/cpu/cpu.cfs_quota_us") >> quota;
    std::ifstream(cgroup_folder + "/cpu/cpu.cfs_period_us") >> period;
  }
  if (quota > 0 && period > 0) cores = std::min(cores, std::ceil(quota / period));
  return std::max(1, static_cast<int>(cores));
}

}  // namespace lamina::server
