// What the page has made, by ids that it can name them with.
#pragma once

#include <absl/status/statusor.h>
#include <absl/strings/str_cat.h>

#include <algorithm>
#include <list>
#include <memory>
#include <mutex>
#include <random>
#include <string>

namespace lamina::view {

// Keeps the few that were used last, since a closed tab says no goodbye. Thread-safe. An item is
// released outside the lock, for that may take a while.
template <typename Item>
class Shelf {
 public:
  Shelf(std::string noun, size_t capacity) : noun_(std::move(noun)), capacity_(capacity) {}

  // Ids are random, so that a page which outlives this process cannot name the next one's items.
  std::string Add(std::shared_ptr<Item> item) {
    std::random_device random;
    std::string id = absl::StrCat(absl::Hex(random()), absl::Hex(random()), absl::Hex(random()));
    Entries evicted;
    const std::lock_guard lock(mutex_);
    entries_.emplace_front(id, std::move(item));
    if (entries_.size() > capacity_) evicted.splice(evicted.end(), entries_, --entries_.end());
    return id;
  }

  // ABORTED tells the page to make it again.
  absl::StatusOr<std::shared_ptr<Item>> Find(const std::string& id) {
    const std::lock_guard lock(mutex_);
    const auto entry = Locate(id);
    if (entry == entries_.end()) return absl::AbortedError("the " + noun_ + " is no longer there");
    entries_.splice(entries_.begin(), entries_, entry);
    return entry->second;
  }

  void Remove(const std::string& id) {
    Entries removed;
    const std::lock_guard lock(mutex_);
    const auto entry = Locate(id);
    if (entry != entries_.end()) removed.splice(removed.end(), entries_, entry);
  }

 private:
  using Entries = std::list<std::pair<std::string, std::shared_ptr<Item>>>;

  typename Entries::iterator Locate(const std::string& id) {
    return std::ranges::find(entries_, id, &Entries::value_type::first);
  }

  const std::string noun_;
  const size_t capacity_;
  std::mutex mutex_;
  Entries entries_;
};

}  // namespace lamina::view
