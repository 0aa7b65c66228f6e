#include "lamina/server/session/template_cache.h"

#include <algorithm>

#include "lamina/core/geometry/checkpoint.h"
#include "lamina/core/geometry/status.h"
#include "lamina/core/track/surface_template.h"
#include "lamina/server/observe/log.h"
#include "lamina/server/observe/metrics.h"
#include "lamina/server/session/guarded.h"

namespace lamina::server {
namespace {

// Enough for clients that come back. More would make memory grow with every new template.
constexpr int kMaxUnusedTemplates = 16;

}  // namespace

TemplateCache::TemplateCache(const Limits& limits, MemoryBudget& memory, Metrics& metrics)
    : limits_(limits), memory_(memory), metrics_(metrics) {}

TemplateCache::~TemplateCache() {
  stopping_ = true;
  small_builder_.Stop();
  large_builder_.Stop();
  for (auto& [hash, entry] : entries_) entry.stop_training.request_stop();
}

void TemplateCache::Get(const std::string& hash, const TemplateCost& cost, Build build,
                        Waiter waiter) {
  std::unique_lock lock(mutex_);
  const auto answer = [&](const absl::StatusOr<Handle>& result) {
    lock.unlock();
    waiter.done(result);
  };
  if (const auto entry = entries_.find(hash); entry != entries_.end()) {
    metrics_.template_hits.Increment();
    return answer(Lend(entry->second));
  }
  if (const auto waiting = pending_.find(hash); waiting != pending_.end()) {
    metrics_.template_hits.Increment();
    return waiting->second.push_back(std::move(waiter));
  }
  absl::Status room = CheckLimit("templates waiting to be computed", std::ssize(pending_) + 1,
                                 limits_.max_pending_templates, "--max-pending-templates");
  room.Update(CheckRoom(1));
  auto hold = std::make_shared<MemoryBudget::Hold>(memory_, MemoryUse::kPrecomputation);
  if (room.ok()) room = Claim(*hold, cost.source_bytes, "a template that waits to be computed");
  if (!room.ok()) return answer(room);
  metrics_.template_misses.Increment();
  pending_[hash].push_back(std::move(waiter));
  (cost.large ? large_builder_ : small_builder_)
      .Post(std::make_shared<Scheduler::Lane>(),
            [this, hash, cost, hold, build = std::move(build)] {
              Precompute(hash, build, cost.peak_bytes, *hold);
            });
}

void TemplateCache::EvictUnusedSince(Clock::time_point cutoff) {
  const std::lock_guard lock(mutex_);
  const Clock::time_point now = Clock::now();
  for (auto entry = entries_.begin(); entry != entries_.end();) {
    if (!entry->second.handle.expired()) entry->second.last_used = now;
    entry = entry->second.last_used < cutoff ? Evict(entry) : std::next(entry);
  }
}

void TemplateCache::Precompute(const std::string& hash, const Build& build, int64_t peak_bytes,
                               MemoryBudget::Hold& hold) {
  std::unique_lock lock(mutex_);
  const absl::Status room = Claim(hold, peak_bytes, "computing this template");
  absl::StatusOr<Handle> result =
      room.ok() ? absl::CancelledError("nobody waits for the template") : room;
  // Somebody may ask for it just as it is abandoned.
  while (absl::IsCancelled(result.status()) && IsWanted(hash)) {
    lock.unlock();
    result = BuildWhileWanted(hash, build);
    lock.lock();
  }
  hold.Set(0);
  if (result.ok()) result = Insert(hash, *result);
  const std::vector<Waiter> waiters = std::move(pending_.extract(hash).mapped());
  lock.unlock();
  for (const Waiter& waiter : waiters) waiter.done(result);
}

absl::StatusOr<TemplateCache::Handle> TemplateCache::BuildWhileWanted(const std::string& hash,
                                                                      const Build& build) {
  const CheckpointScope scope([&] {
    const std::lock_guard lock(mutex_);
    if (!IsWanted(hash)) throw Abandoned();
  });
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
  return result;
}

bool TemplateCache::IsWanted(const std::string& hash) const {
  const std::vector<Waiter>& waiters = pending_.at(hash);
  return !stopping_ && std::any_of(waiters.begin(), waiters.end(),
                                   [](const Waiter& waiter) { return waiter.wanted(); });
}

bool TemplateCache::EvictOldestUnused() {
  auto oldest = entries_.end();
  for (auto entry = entries_.begin(); entry != entries_.end(); ++entry) {
    if (!entry->second.handle.expired()) continue;
    if (oldest == entries_.end() || entry->second.last_used < oldest->second.last_used)
      oldest = entry;
  }
  if (oldest == entries_.end()) return false;
  Evict(oldest);
  return true;
}

absl::Status TemplateCache::Claim(MemoryBudget::Hold& hold, int64_t bytes, const char* what) {
  while (true) {
    absl::Status status = hold.Grow(bytes, what);
    if (status.ok() || !EvictOldestUnused()) return status;
  }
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
  auto hold = std::make_unique<MemoryBudget::Hold>(memory_, MemoryUse::kTemplates);
  LAMINA_RETURN_IF_ERROR(Claim(*hold, bytes, "this template"));
  bytes_ += bytes;
  const auto unused = [&] {
    return std::count_if(entries_.begin(), entries_.end(),
                         [](const auto& entry) { return entry.second.handle.expired(); });
  };
  while ((bytes_ > limits_.max_template_bytes || unused() >= kMaxUnusedTemplates) &&
         EvictOldestUnused()) {
  }

  Entry& entry = entries_[hash] = {.surface = surface, .hold = std::move(hold), .bytes = bytes};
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
