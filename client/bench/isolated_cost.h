// The time and memory of one piece of work, apart from all that the program did before.
#pragma once

#include <functional>

namespace lamina {

struct IsolatedCost {
  double cpu_seconds = 0;
  double peak_mb = 0;  // Above what was resident when the work began.
};

// Runs `work` in a child process, since a process's peak memory never falls. Throws if it fails.
IsolatedCost MeasureInChild(const std::function<void()>& work);

}  // namespace lamina
