#include "lamina/server/session/session_table.h"

#include <vector>

#include "lamina/core/geometry/status.h"
#include "lamina/server/observe/log.h"
#include "lamina/server/observe/metrics.h"
#include "lamina/server/session/limits.h"

namespace lamina::server {

SessionTable::SessionTable(const ServerOptions& options, Metrics& metrics)
    : max_sessions_(options.limits.max_sessions),
      idle_timeout_seconds_(options.idle_timeout_seconds),
      metrics_(metrics) {}

absl::StatusOr<std::shared_ptr<Session>> SessionTable::Find(const SessionKey& key) {
  const std::lock_guard lock(mutex_);
  const auto found = sessions_.find(key);
  if (found == sessions_.end()) return Missing(key);
  found->second->Touch();
  return found->second;
}

absl::StatusOr<std::shared_ptr<Session>> SessionTable::FindOrCheckRoom(
    const SessionKey& key, const std::string& fingerprint) {
  const std::lock_guard lock(mutex_);
  return Match(key, fingerprint);
}

absl::StatusOr<std::shared_ptr<Session>> SessionTable::Add(const SessionKey& key,
                                                           std::shared_ptr<Session> session) {
  {
    const std::lock_guard lock(mutex_);
    LAMINA_ASSIGN_OR_RETURN(std::shared_ptr<Session> first, Match(key, session->fingerprint()));
    if (first) return first;
    sessions_[key] = session;
    metrics_.sessions.Increment();
    if (const auto before = expired_.find(key); before != expired_.end()) before->second = false;
  }
  Log(LogLevel::kInfo, "session_created", {{"session", key.id}, {"caller", key.caller}});
  return session;
}

absl::Status SessionTable::Delete(const SessionKey& key) {
  std::unique_lock lock(mutex_);
  const auto node = sessions_.extract(key);
  if (node.empty()) return Missing(key);
  metrics_.sessions.Decrement();
  lock.unlock();
  node.mapped()->End(absl::AbortedError(absl::StrCat("session ", key.id, " was deleted")));
  Log(LogLevel::kInfo, "session_deleted", {{"session", key.id}, {"caller", key.caller}});
  return absl::OkStatus();
}

void SessionTable::ExpireIdleSince(Clock::time_point cutoff) {
  std::vector<decltype(sessions_)::node_type> idle;
  {
    const std::lock_guard lock(mutex_);
    for (auto next = sessions_.begin(); next != sessions_.end();) {
      const auto entry = next++;
      if (!entry->second->IdleSince(cutoff)) continue;
      RememberExpiry(entry->first);
      idle.push_back(sessions_.extract(entry));
      metrics_.sessions_expired.Increment();
      metrics_.sessions.Decrement();
    }
  }
  for (const auto& node : idle) {
    node.mapped()->End(Expired(node.key()));
    Log(LogLevel::kInfo, "session_expired",
        {{"session", node.key().id}, {"caller", node.key().caller}});
  }
}

absl::StatusOr<std::shared_ptr<Session>> SessionTable::Match(const SessionKey& key,
                                                             const std::string& fingerprint) {
  const auto found = sessions_.find(key);
  if (found == sessions_.end()) {
    LAMINA_RETURN_IF_ERROR(
        CheckLimit("sessions", std::ssize(sessions_) + 1, max_sessions_, "--max-sessions"));
    return nullptr;
  }
  if (found->second->fingerprint() != fingerprint) {
    return absl::AlreadyExistsError(absl::StrCat(
        "session ", key.id, " exists with another template, another camera or other options"));
  }
  found->second->Touch();
  return found->second;
}

absl::Status SessionTable::Missing(const SessionKey& key) const {
  const auto expiry = expired_.find(key);
  if (expiry != expired_.end() && expiry->second) return Expired(key);
  return absl::NotFoundError(absl::StrCat("there is no session ", key.id, "; call CreateSession"));
}

absl::Status SessionTable::Expired(const SessionKey& key) const {
  return absl::NotFoundError(
      absl::StrCat("session ", key.id, " expired after ", idle_timeout_seconds_,
                   " s without use (the server's --idle-timeout); call CreateSession again"));
}

void SessionTable::RememberExpiry(const SessionKey& key) {
  const auto [entry, added] = expired_.insert_or_assign(key, true);
  if (added) expiry_order_.push_back(entry);
  if (std::ssize(expiry_order_) > max_sessions_) {
    expired_.erase(expiry_order_.front());
    expiry_order_.pop_front();
  }
}

}  // namespace lamina::server
