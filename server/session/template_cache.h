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

#include "lamina/server/schedule/scheduler.h"
#include "lamina/server/server_options.h"
#include "lamina/server/session/limits.h"

namespace lamina {
class SurfaceTemplate;
}

namespace lamina::server {

class Metrics;

// Computes each template once, however many ask for it at a time. Its threads have a lower priority
// than the workers, and small templates do not wait behind large ones. Thread-safe.
class TemplateCache {
 public:
  // A template stays in the cache at least as long as a handle to it lives.
  using Handle = std::shared_ptr<const SurfaceTemplate>;
  using Build = std::function<absl::StatusOr<Handle>()>;
  using Callback = std::function<void(const absl::StatusOr<Handle>&)>;

  TemplateCache(const Limits& limits, Metrics& metrics);
  // Stops training, and waits for precomputations that have begun.
  ~TemplateCache();

  // Calls `done` at once if the template is there, or else on the thread that built it.
  void Get(const std::string& hash, TemplateSize size, Build build, Callback done);

  // Evicts the templates that have had no handle since `cutoff`.
  void EvictUnusedSince(Clock::time_point cutoff);

 private:
  struct Entry {
    Handle surface;
    std::weak_ptr<const SurfaceTemplate> handle = {};
    int64_t bytes = 0;
    Clock::time_point last_used = Clock::now();
    std::stop_source stop_training = {};
  };
  using Entries = std::map<std::string, Entry>;

  void Precompute(const std::string& hash, const Build& build);
  // These need the mutex.
  absl::Status CheckRoom(int64_t bytes) const;
  absl::StatusOr<Handle> Insert(const std::string& hash, const Handle& surface);
  static Handle Lend(Entry& entry);
  Entries::iterator Evict(Entries::iterator entry);

  const Limits limits_;
  Metrics& metrics_;
  std::mutex mutex_;
  Entries entries_;
  int64_t bytes_ = 0;
  std::map<std::string, std::vector<Callback>> pending_;
  Scheduler trainer_{{.name = "train", .niceness = 10}};
  Scheduler small_builder_{{.name = "precompute", .niceness = 3}};
  Scheduler large_builder_{{.name = "precompute-big", .niceness = 6}};
};

}  // namespace lamina::server
