#include "lamina/server/observe/process_metrics.h"

#include <unistd.h>

#include <chrono>
#include <ctime>
#include <filesystem>
#include <fstream>

namespace lamina::server {
namespace {

const auto kProcessStart = std::chrono::system_clock::now();

prometheus::MetricFamily SingleValue(const char* name, const char* help,
                                     prometheus::MetricType type, double value) {
  prometheus::ClientMetric metric;
  metric.gauge.value = value;
  metric.counter.value = value;
  return {name, help, type, {metric}};
}

double OpenFileCount() {
  std::error_code error;
  double count = 0;
  for (std::filesystem::directory_iterator file("/proc/self/fd", error), end; file != end;
       file.increment(error)) {
    ++count;
  }
  return count;
}

}  // namespace

std::vector<prometheus::MetricFamily> CollectProcessMetrics() {
  using enum prometheus::MetricType;
  double virtual_pages = 0;
  double resident_pages = 0;
  std::ifstream("/proc/self/statm") >> virtual_pages >> resident_pages;
  const double page_bytes = getpagesize();
  return {
      SingleValue("process_resident_memory_bytes", "Resident memory size in bytes.", Gauge,
                  resident_pages * page_bytes),
      SingleValue("process_virtual_memory_bytes", "Virtual memory size in bytes.", Gauge,
                  virtual_pages * page_bytes),
      SingleValue("process_cpu_seconds_total", "User and system CPU time in seconds.", Counter,
                  static_cast<double>(std::clock()) / CLOCKS_PER_SEC),
      SingleValue("process_open_fds", "Number of open file descriptors.", Gauge, OpenFileCount()),
      SingleValue("process_start_time_seconds", "Start time since the Unix epoch in seconds.",
                  Gauge, std::chrono::duration<double>(kProcessStart.time_since_epoch()).count()),
  };
}

}  // namespace lamina::server
