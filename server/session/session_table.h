// The open sessions.
#pragma once

#include <absl/status/statusor.h>

#include <deque>
#include <map>
#include <memory>
#include <mutex>

#include "lamina/server/server_options.h"
#include "lamina/server/session/session.h"

namespace lamina::server {

class Metrics;

// Thread-safe. Finding a session counts as using it.
class SessionTable {
 public:
  SessionTable(const ServerOptions& options, Metrics& metrics);

  // NOT_FOUND, which says so if the session expired recently.
  absl::StatusOr<std::shared_ptr<Session>> Find(const SessionKey& key);

  // The session if it exists with this fingerprint, null if it could be added, or else why not.
  absl::StatusOr<std::shared_ptr<Session>> FindOrCheckRoom(const SessionKey& key,
                                                           const std::string& fingerprint);

  // Returns the session that has the key afterwards: `session`, or an equal one that came first.
  absl::StatusOr<std::shared_ptr<Session>> Add(const SessionKey& key,
                                               std::shared_ptr<Session> session);

  absl::Status Delete(const SessionKey& key);

  void ExpireIdleSince(Clock::time_point cutoff);

 private:
  // These need the mutex.
  absl::StatusOr<std::shared_ptr<Session>> Match(const SessionKey& key,
                                                 const std::string& fingerprint);
  absl::Status Missing(const SessionKey& key) const;
  void RememberExpiry(const SessionKey& key);

  absl::Status Expired(const SessionKey& key) const;

  const int max_sessions_;
  const double idle_timeout_seconds_;
  Metrics& metrics_;
  std::mutex mutex_;
  std::map<SessionKey, std::shared_ptr<Session>> sessions_;
  // The latest expiries, as many as there may be sessions; false once the key was used again.
  std::map<SessionKey, bool> expired_;
  std::deque<std::map<SessionKey, bool>::iterator> expiry_order_;
};

}  // namespace lamina::server
