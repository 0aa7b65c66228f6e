// Precomputed templates, shared between sessions.
#pragma once

#include <absl/status/statusor.h>

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <stop_token>
#include <string>
#include <vector>

#include "lamina/server/memory/memory_budget.h"
#include "lamina/server/server_options.h"
#include "lamina/server/session/limits.h"

namespace lamina {
class SurfaceTemplate;
}

namespace lamina::server {

// Computes each template once, however many ask for it at a time. Its threads have a lower priority
// than the workers, and small templates do not wait behind large ones. Thread-safe.
class TemplateCache {
 public:
  // A template stays in the cache at least as long as a handle to it lives.
  using Handle = std::shared_ptr<const SurfaceTemplate>;
  using Build = std::function<absl::StatusOr<Handle>()>;
  using Callback = std::function<void(const absl::StatusOr<Handle>&)>;
  struct Waiter {
    Callback done;
    // A template that none of its waiters wants any more is not computed further.
    std::function<bool()> wanted;
  };

  TemplateCache(const Limits& limits, MemoryBudget& memory, Metrics& metrics);
  // Stops training and precomputations.
  ~TemplateCache();

  // Answers the waiter at once if the template is there, or else on the thread that built it.
  void Get(const std::string& hash, const TemplateCost& cost, Build build, Waiter waiter);

  // Evicts the templates that have had no handle since `cutoff`.
  void EvictUnusedSince(Clock::time_point cutoff);

 private:
  struct Entry {
    Handle surface;
    std::unique_ptr<MemoryBudget::Hold> hold;
    std::weak_ptr<const SurfaceTemplate> handle = {};
    int64_t bytes = 0;
    Clock::time_point last_used = Clock::now();
    std::stop_source stop_training = {};
  };
  using Entries = std::map<std::string, Entry>;

  void Precompute(const std::string& hash, const Build& build, int64_t peak_bytes,
                  MemoryBudget::Hold& hold);
  absl::StatusOr<Handle> BuildWhileWanted(const std::string& hash, const Build& build);
  // These need the mutex.
  bool IsWanted(const std::string& hash) const;
  // False if there is none.
  bool EvictOldestUnused();
  // Evicts unused templates if need be.
  absl::Status Claim(MemoryBudget::Hold& hold, int64_t bytes, const char* what);
  absl::Status CheckRoom(int64_t bytes) const;
  absl::StatusOr<Handle> Insert(const std::string& hash, const Handle& surface);
  static Handle Lend(Entry& entry);
  Entries::iterator Evict(Entries::iterator entry);

  const Limits limits_;
  MemoryBudget& memory_;
  Metrics& metrics_;
  std::mutex mutex_;
  Entries entries_;
  int64_t bytes_ = 0;
  std::map<std::string, std::vector<Waiter>> pending_;
  std::atomic<bool> stopping_ = false;
  Scheduler trainer_{{.name = "train", .niceness = 10}};
  Scheduler small_builder_{{.name = "precompute", .niceness = 3}};
  Scheduler large_builder_{{.name = "precompute-big", .niceness = 6}};
};

}  // namespace lamina::server
