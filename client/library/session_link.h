// What a client keeps of a session: enough to create it again.
#pragma once

#include <memory>
#include <string>

#include "lamina/client/library/connection.h"

namespace lamina::client {

// Thread-safe once Open has returned.
class SessionLink {
 public:
  // Chooses an id and creates the session, trying for connect_timeout_seconds.
  static absl::StatusOr<std::shared_ptr<SessionLink>> Open(
      std::shared_ptr<const Connection> connection, const v1::CreateSessionRequest& request);
  // Deletes the session, if the server can be reached at once.
  ~SessionLink();

  const Connection& connection() const { return *connection_; }
  const v1::Session& info() const { return info_; }
  std::unique_ptr<grpc::ClientContext> NewContext() const { return connection_->NewContext(id_); }

  // One attempt. It changes nothing on a server that has the session.
  absl::StatusOr<v1::Session> Create(grpc::ClientContext& context) const;

 private:
  SessionLink(std::shared_ptr<const Connection> connection,
              const v1::CreateSessionRequest& request);

  const std::shared_ptr<const Connection> connection_;
  const std::string id_;
  const grpc::ByteBuffer request_;
  v1::Session info_;
};

}  // namespace lamina::client
