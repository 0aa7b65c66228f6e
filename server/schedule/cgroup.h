// What the machine and the process's control groups allow. A limit may be on any group above the
// process's own, as under systemd. `root` is where /proc and /sys are.
#pragma once

#include <cstdint>
#include <string>

namespace lamina::server {

// The process's affinity, capped by its CPU quota, rounded up.
int AvailableCores(const std::string& root = "");

// The machine's memory in bytes, capped by the process's limit.
int64_t AvailableMemory(const std::string& root = "");

}  // namespace lamina::server
