// What a client keeps of a session: enough to create it again.
#pragma once

#include <atomic>
#include <memory>
#include <string>

#include <mutex>
#include "lamina/client/library/connection.h"
#include "lamina/client/library/outage.h"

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

  // Of the server that last created the session.
  bool takes_parts() const { return takes_parts_; }
  const std::string& id() const { return id_; }
  // One that lasts for resume_timeout_seconds.
  Outage NewOutage() const;

  // Refuses a request that the server would, whose reason a proxy might lose.
  absl::Status CheckSize(const grpc::ByteBuffer& request) const;

  // Keeps what the result says about the camera, for when the session is created again.
  void Remember(const v1::FrameResult& result) const;

  // One attempt. It changes nothing on a server that has the session.
  absl::StatusOr<v1::Session> Create(grpc::ClientContext& context, Outage& outage) const;
  // One attempt at a unary method, under a watchdog.
  absl::Status Call(grpc::ClientContext& context, const char* method,
                    const grpc::ByteBuffer& request, google::protobuf::MessageLite& response,
                    Outage& outage) const;

  // A proxy turns a refusal in mid-upload into a reset. An empty request to `method` gets its
  // reason. Returns that, or else `failure`.
  absl::Status Uncover(const absl::Status& failure, const char* method, Outage& outage) const;

  // Without a call that waits for it, gRPC works on a new connection only every 5 s.
  void SleepWhileConnecting(Duration time) const;
  // Outage::PauseAfter, for a unary call.
  absl::Status PauseAfter(const absl::Status& failure, Outage& outage) const;

  // Notes that the server is not worth waiting for again.
  void GiveUp() const { given_up_ = true; }

 private:
  SessionLink(std::shared_ptr<const Connection> connection,
              const v1::CreateSessionRequest& request);

  const std::shared_ptr<const Connection> connection_;
  const std::string id_;
  const grpc::Slice request_;  // Without its camera estimate, which is in the second.
  mutable v1::CreateSessionRequest estimate_;
  mutable std::mutex estimate_mutex_;
  v1::Session info_;
  mutable std::atomic<int> max_message_bytes_ = 0;
  mutable std::atomic<bool> takes_parts_ = false;
  mutable std::atomic<bool> given_up_ = false;
};

}  // namespace lamina::client
