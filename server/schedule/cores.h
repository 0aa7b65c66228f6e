#pragma once

#include <string>

namespace lamina::server {

// The cores this process may use: its affinity, capped by a container's CPU quota, rounded up.
int AvailableCores(const std::string& cgroup_folder = "/sys/fs/cgroup");

}  // namespace lamina::server
