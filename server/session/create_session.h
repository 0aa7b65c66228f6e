// From a CreateSession request to a session in the table.
#pragma once

#include <absl/status/statusor.h>

#include <functional>
#include <memory>

#include "lamina/server/session/session_table.h"
#include "lamina/server/session/template_cache.h"

namespace lamina::server {

using SessionCallback = std::function<void(const absl::StatusOr<std::shared_ptr<Session>>&)>;

// Where sessions and their templates live. All must outlive a creation.
struct SessionHome {
  const ServerOptions& options;
  MemoryBudget& memory;
  TemplateCache& templates;
  SessionTable& sessions;
};

// Checks and hashes the request on the calling thread, and returns the error if it is refused
// there. Otherwise it calls `done` once: at once, or when the template has been computed. That is
// abandoned once `wanted` is false for all who asked for it.
absl::Status CreateSession(const SessionKey& key, std::shared_ptr<v1::CreateSessionRequest> request,
                           const SessionHome& home, SessionCallback done,
                           std::function<bool()> wanted);

}  // namespace lamina::server
