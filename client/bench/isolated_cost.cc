#include "lamina/client/bench/isolated_cost.h"

#include <malloc.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <ctime>
#include <stdexcept>

namespace lamina {
namespace {

IsolatedCost CostSoFar() {
  rusage usage = {};
  getrusage(RUSAGE_SELF, &usage);
  return {1.0 * std::clock() / CLOCKS_PER_SEC, usage.ru_maxrss / 1024.0};
}

// An exception ends the child, which must not return into its copy of the parent.
[[noreturn]] void WorkAndReport(const std::function<void()>& work, int output) noexcept {
  const IsolatedCost before = CostSoFar();
  work();
  const IsolatedCost after = CostSoFar();
  const IsolatedCost cost = {after.cpu_seconds - before.cpu_seconds,
                             after.peak_mb - before.peak_mb};
  _exit(write(output, &cost, sizeof(cost)) == sizeof(cost) ? 0 : 1);
}

}  // namespace

IsolatedCost MeasureInChild(const std::function<void()>& work) {
  // Freed memory that is still resident could be used again without being counted.
  malloc_trim(0);
  std::array<int, 2> ends = {};
  if (pipe(ends.data()) != 0) throw std::runtime_error("cannot open a pipe");
  const pid_t child = fork();
  if (child == 0) WorkAndReport(work, ends[1]);
  close(ends[1]);
  IsolatedCost cost;
  const bool reported = read(ends[0], &cost, sizeof(cost)) == sizeof(cost);
  close(ends[0]);
  if (child > 0) waitpid(child, nullptr, 0);
  if (!reported) throw std::runtime_error("the measured process failed");
  return cost;
}

}  // namespace lamina
