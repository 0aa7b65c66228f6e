#include "lamina/server/session/template_cache.h"

#include <algorithm>

#include "lamina/core/geometry/status.h"
#include "lamina/core/track/surface_template.h"
#include "lamina/server/observe/log.h"
#include "lamina/server/observe/metrics.h"
#include "lamina/server/session/guarded.h"

namespace lamina::server {
namespace {

// Enough for clients that come back. More would make memory grow with every new template.
constexpr size_t kMaxUnusedTemplates = 16;

}  // namespace

TemplateCache::TemplateCache(const Limits& limits, Metrics& metrics)
    : limits_(limits), metrics_(metrics) {}

TemplateCache::~TemplateCache() {
  small_builder_.Stop();
  large_builder_.Stop();
  for (auto& [hash, entry] : entries_) entry.stop_training.request_stop();
}

void TemplateCache::Get(const std::string& hash, TemplateSize size, Build build, Callback done) {
  std::unique_lock lock(mutex_);
  const auto answer = [&](const absl::StatusOr<Handle>& result) {
    lock.unlock();
    done(result);
  };
  if (const auto entry = entries_.find(hash); entry != entries_.end()) {
    metrics_.template_hits.Increment();
    return answer(Lend(entry->second));
  }
  if (const auto waiting = pending_.find(hash); waiting != pending_.end()) {
    metrics_.template_hits.Increment();
    return waiting->second.push_back(std::move(done));
  }
  absl::Status room = CheckLimit("templates waiting to be computed", std::ssize(pending_) + 1,
                                 limits_.max_pending_templates, "--max-pending-templates");
  room.Update(CheckRoom(1));
  if (!room.ok()) return answer(room);
  metrics_.template_misses.Increment();
  pending_[hash].push_back(std::move(done));
  (size == TemplateSize::kSmall ? small_builder_ : large_builder_)
      .Post(std::make_shared<Scheduler::Lane>(),
            [this, hash, build = std::move(build)] { Precompute(hash, build); });
}

void TemplateCache::EvictUnusedSince(Clock::time_point cutoff) {
  const std::lock_guard lock(mutex_);
  const Clock::time_point now = Clock::now();
  for (auto entry = entries_.begin(); entry != entries_.end();) {
    if (!entry->second.handle.expired()) entry->second.last_used = now;
    entry = entry->second.last_used < cutoff ? Evict(entry) : std::next(entry);
  }
}

void TemplateCache::Precompute(const std::string& hash, const Build& build) {
  const Clock::time_point start = Clock::now();
  absl::StatusOr<Handle> result = Guarded(build);
  if (result.ok()) {
    const double seconds = Seconds(Clock::now() - start);
    metrics_.precompute_seconds.Observe(seconds);
    Log(LogLevel::kInfo, "template_computed",
        {{"template", hash},
         {"vertices", (*result)->mesh().vertices.cols()},
         {"bytes", static_cast<int64_t>((*result)->MemoryBytes())},
         {"seconds", seconds}});
  }
  std::unique_lock lock(mutex_);
  if (result.ok()) result = Insert(hash, *result);
  const std::vector<Callback> waiting = std::move(pending_.extract(hash).mapped());
  lock.unlock();
  for (const Callback& done : waiting) done(result);
}

absl::Status TemplateCache::CheckRoom(int64_t bytes) const {
  for (const auto& [hash, entry] : entries_) {
    if (!entry.handle.expired()) bytes += entry.bytes;
  }
  return CheckLimit("bytes of the templates in use", bytes, limits_.max_template_bytes,
                    "--max-template-bytes");
}

absl::StatusOr<TemplateCache::Handle> TemplateCache::Insert(const std::string& hash,
                                                            const Handle& surface) {
  const auto bytes = static_cast<int64_t>(surface->MemoryBytes());
  LAMINA_RETURN_IF_ERROR(CheckRoom(bytes));
  bytes_ += bytes;
  std::multimap<Clock::time_point, Entries::iterator> unused;
  for (auto entry = entries_.begin(); entry != entries_.end(); ++entry) {
    if (entry->second.handle.expired()) unused.emplace(entry->second.last_used, entry);
  }
  while (!unused.empty() &&
         (bytes_ > limits_.max_template_bytes || unused.size() >= kMaxUnusedTemplates)) {
    Evict(unused.extract(unused.begin()).mapped());
  }

  Entry& entry = entries_[hash] = {.surface = surface, .bytes = bytes};
  metrics_.templates.Increment();
  metrics_.template_bytes.Set(static_cast<double>(bytes_));
  trainer_.Post(std::make_shared<Scheduler::Lane>(),
                [weak = std::weak_ptr(surface), stop = entry.stop_training.get_token()] {
                  const absl::Status status = Guarded([&] {
                    if (const Handle alive = weak.lock()) alive->Train(stop);
                    return absl::OkStatus();
                  });
                  if (status.ok()) return;
                  Log(LogLevel::kError, "training_failed", {{"message", status.ToString()}});
                });
  return Lend(entry);
}

// Handles have a count of their own, so that the trainer's reference does not look like a use.
TemplateCache::Handle TemplateCache::Lend(Entry& entry) {
  entry.last_used = Clock::now();
  Handle handle = entry.handle.lock();
  if (!handle) {
    entry.handle = handle = Handle(std::make_shared<Handle>(entry.surface), entry.surface.get());
  }
  return handle;
}

TemplateCache::Entries::iterator TemplateCache::Evict(Entries::iterator entry) {
  entry->second.stop_training.request_stop();
  bytes_ -= entry->second.bytes;
  metrics_.templates.Decrement();
  metrics_.template_bytes.Set(static_cast<double>(bytes_));
  metrics_.template_evictions.Increment();
  return entries_.erase(entry);
}

}  // namespace lamina::server
