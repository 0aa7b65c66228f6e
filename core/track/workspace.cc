#include "lamina/core/track/workspace.h"

#include <mutex>
#include <vector>

#include "lamina/core/track/workspace_buffers.h"

namespace lamina {

Workspace::Workspace() : buffers_(std::make_unique<Buffers>()) {}

Workspace::~Workspace() = default;

std::shared_ptr<Workspace> BorrowWorkspace() {
  struct Pool {
    std::mutex mutex;
    std::vector<std::unique_ptr<Workspace>> idle;
  };
  // Never destroyed, since a thread may still track while the program ends.
  static Pool& pool = *new Pool;
  const std::lock_guard lock(pool.mutex);
  if (pool.idle.empty()) pool.idle.push_back(std::make_unique<Workspace>());
  Workspace* borrowed = pool.idle.back().release();
  pool.idle.pop_back();
  return {borrowed, [](Workspace* returned) {
            const std::lock_guard relock(pool.mutex);
            pool.idle.emplace_back(returned);
          }};
}

}  // namespace lamina
